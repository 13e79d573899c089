"""The built-in solvers of tours, each a module or a folder. None knows of studies."""
