"""What spares a process of our own the slow defaults of the libraries that it loads."""

import gc
import os
from contextlib import suppress

# For a process that does no linear algebra, since OpenBLAS's threads take 0.1 s to start.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # Python's own number is 700.


def collect_rarely() -> None:
    """Collect garbage rarely in a process of ours, since each pass visits all loaded libraries."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def give_way() -> None:
    """Take only the time that no other process wants, so that timed runs are not slowed."""
    os.nice(19)
    if os.getsid(0) == os.getpid():  # Linux may share the cores among sessions first.
        with suppress(OSError), open("/proc/self/autogroup", "w") as group:
            group.write("19")
