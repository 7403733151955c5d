"""Finds installed fonts for the letters that matplotlib's own font lacks, such as Chinese ones."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

log = logging.getLogger("islands")


def add_fallback_fonts(figure: Figure) -> None:
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    letters = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    usual = font_manager.findfont(font_manager.FontProperties())
    missing = letters - _letters_in(usual, letters)
    families = []
    for path in _installed_fonts() if missing else ():
        if (found := _letters_in(path, missing)) and (family := _register(path)):
            families.append(family)
            missing -= found
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    if missing:
        shown = "".join(sorted(missing)[:10])
        log.warning("note: no installed font has the letters %s, so pictures show boxes", shown)


def _installed_fonts() -> Iterator[str]:
    """Plain faces first. matplotlib's cached list misses fonts that were installed after it."""

    def is_styled(path: str) -> bool:
        styles = ("bold", "italic", "oblique", "light", "thin", "black", "medium", "serif")
        return any(style in Path(path).name.lower() for style in styles)

    paths = sorted(font_manager.findSystemFonts(), key=lambda path: (is_styled(path), path))
    # A "last resort" font has a box for every letter.
    return (path for path in paths if "lastresort" not in path.lower())


def _letters_in(path: str, letters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError):  # a damaged font
        font = FT2Font(path)
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()


def _register(path: str) -> str | None:
    """The font's family, or None for a font of bitmaps, which matplotlib cannot draw."""
    with suppress(RuntimeError):
        font_manager.fontManager.addfont(path)
        return FT2Font(path).family_name
    return None
