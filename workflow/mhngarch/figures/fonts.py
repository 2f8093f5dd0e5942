"""Installed fonts for names in scripts that the figures' own font lacks.

matplotlib is imported only for text beyond ASCII, so that the report can ask cheaply.
"""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from mhngarch.output.notes import Note, listing


def _letters(texts: Iterable[str]) -> set[str]:
    """The characters beyond ASCII that need a glyph."""
    foreign = {letter for text in texts if not text.isascii() for letter in text}
    return {c for c in foreign if not c.isascii() and unicodedata.category(c)[0] not in "CZ"}


def _covered(path: Any, letters: set[str]) -> set[str]:
    """The `letters` that the font file at `path` has glyphs for."""
    from matplotlib.font_manager import get_font

    # A font may be damaged, gone, or made of bitmaps.
    with suppress(OSError, RuntimeError):
        font = get_font(path)
        return {letter for letter in letters if font.get_char_index(ord(letter))}
    return set()


def _families_with(letters: set[str]) -> list[str]:
    """The installed font families that have any of the `letters`, sans-serif ones first.

    matplotlib caches its list of fonts, so those installed since are added to it here.
    """
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError):
            fontManager.addfont(path)
    files = {font.name: font.fname for font in fontManager.ttflist}
    # Last Resort has a box for every character, and the TeX fonts number theirs differently.
    usable = [
        name
        for name, file in files.items()
        if not re.match(r"\.?Last ?Resort|cm[a-z]+10", name) and _covered(file, letters)
    ]
    return sorted(usable, key=lambda n: (not any(s in n for s in ("Sans", "Gothic", "Hei")), n))


def _file_of(family: str) -> Any:
    from matplotlib.font_manager import FontProperties, findfont

    return findfont(FontProperties(family=[family]), rebuild_if_missing=False)


def fallback_fonts(texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """Choose fonts for the characters of `texts` that the figures' own font lacks.

    Returns a few font families that cover them, and the characters that no installed font has.
    """
    letters = _letters(texts)
    if letters:
        import matplotlib as mpl

        for family in mpl.rcParams["font.family"]:
            letters -= _covered(_file_of(family), letters)
    if not letters:
        return [], letters
    offers = {}
    for family in _families_with(letters):
        with suppress(ValueError):
            offers[family] = _covered(_file_of(family), letters)
    chosen = []
    while any(offer & letters for offer in offers.values()):
        chosen.append(max(offers, key=lambda family: len(offers[family] & letters)))
        letters = letters - offers[chosen[-1]]
    return chosen, letters


def missing_glyph_notes(texts: Iterable[str]) -> list[Note]:
    """A warning if figures show any of these names with boxes for letters."""
    names = list(dict.fromkeys(texts))
    missing = fallback_fonts(names)[1]
    if not missing:
        return []
    message = (
        f"No installed font has all the characters of "
        f"{listing([name for name in names if missing.intersection(name)])}, so figures show boxes "
        "in their place. Install a font that has them, such as Noto Sans CJK for Chinese, Japanese "
        "and Korean, then delete the figures folder and run again."
    )
    return [Note("missing_glyphs", "", message)]
