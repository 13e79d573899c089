"""What a timed run depends on: the processor, and its cores."""

import contextlib
import platform
import re
import subprocess
from functools import cache
from pathlib import Path

import joblib


@cache
def processor() -> str:
    with contextlib.suppress(OSError):
        if found := re.search(r"(?m)^model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return " ".join(found[1].split())
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        asked = ["sysctl", "-n", "machdep.cpu.brand_string"]
        return subprocess.run(asked, capture_output=True, text=True, check=True).stdout.strip()
    return platform.processor() or platform.machine()


def cores() -> int:
    """How many cores this process may use. Two threads of one core count once."""
    return joblib.cpu_count(only_physical_cores=True)
