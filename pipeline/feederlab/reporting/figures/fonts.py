"""Fonts for names in any script, in pictures that no browser draws."""

import logging
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from feederlab.support.words import listed

log = logging.getLogger(__name__)

_OWN = "DejaVu Sans"
_OF_EAST_ASIA = ("CJK", "HANGUL", "HIRAGANA", "KATAKANA", "FULLWIDTH", "HALFWIDTH", "IDEOGRAPHIC")


@contextmanager
def with_fonts_for(names: Collection[str]) -> Iterator[None]:
    """Fall back on installed fonts that have their letters, and name a font for any others."""
    families, own = [_OWN], FT2Font(font_manager.findfont(_OWN))
    lacking = {
        c for name in names for c in name if c.isprintable() and not own.get_char_index(ord(c))
    }
    for path in sorted(font_manager.findSystemFonts()) if lacking else ():
        with suppress(OSError, RuntimeError):  # It is no font that can be scaled.
            font = FT2Font(path)
            if found := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                font_manager.fontManager.addfont(path)
                families, lacking = [*families, font.family_name], lacking - found
    if lacking:
        log.warning(
            "No installed font has the letters of %s, so they are drawn as boxes. Install %s.",
            listed([name for name in names if lacking & set(name)]),
            listed(sorted(set(map(_font_for, lacking)))),
        )
    with matplotlib.rc_context({"font.family": families}):
        yield


def _font_for(letter: str) -> str:
    script = unicodedata.name(letter, "SYMBOLS").replace("-", " ").split()[0]
    if not unicodedata.category(letter).startswith(("L", "M")) and script not in _OF_EAST_ASIA:
        script = "SYMBOLS"
    return f"Noto Sans {'CJK' if script in _OF_EAST_ASIA else script.capitalize()}"
