"""Where the shipped config and the user's cache are."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parents[1]


def checkout_root() -> Path:
    """The repository's folder, if the package runs from one."""
    return _PACKAGE.parents[1]


def shipped_conf() -> Path:
    """The conf folder: inside the package in a wheel, beside the source root in a checkout."""
    packaged = _PACKAGE / "conf"
    return packaged if packaged.is_dir() else checkout_root() / "conf"


def shipped_problems() -> Path:
    """The config folder of the problem that is shipped as a user would write it."""
    packaged = _PACKAGE / "windows"
    return packaged if packaged.is_dir() else checkout_root() / "examples" / "windows"


def cache_folder() -> Path:
    """The folder for what can be computed again. It may not exist, or not be writable."""
    return Path(os.environ.get("FEEDERLAB_CACHE") or platformdirs.user_cache_dir("feederlab"))
