"""The processor time of this process, and of the processes that it has started."""

import sys
import time

if sys.platform != "win32":
    import resource


def of_children() -> float:
    """In seconds. A process counts once it has ended and has been waited for."""
    if sys.platform == "win32":
        return 0.0
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def of_all() -> float:
    """In seconds, over all threads, and with the children."""
    return time.process_time() + of_children()
