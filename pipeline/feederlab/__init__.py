"""Parameter studies and route planning for maritime feeder routing.

The names in __init__.pyi are the public API, and all modules are internal. Each name is imported
when it is first used, so that a command loads only the libraries that it needs.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
