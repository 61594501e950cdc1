"""The fonts of printed figures, and the room that their text takes."""

import unicodedata
from collections.abc import Callable
from functools import lru_cache

Measure = Callable[[str, bool], float]
"""The width of a line, bold or not, in units of the font's size."""

# Journals ask for the first three. The others fill in letters that those lack.
FONTS = (
    *("Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"),
    *("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Arial Unicode MS"),
)
ASCENT, LINE_SPACING = 0.8, 1.15
# In thousandths, from the space to the tilde. The first three fonts share these widths.
_ASCII = (
    *(278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556),
    *(556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667),
    *(611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667),
    *(667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500),
    *(222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584),
)
_WIDTHS = {chr(32 + at): width for at, width in enumerate(_ASCII)} | {"−": 584, "“": 333, "”": 333}
# Other letters are given too much room sooner than too little.
_OTHER_LETTER, _WIDE_SIGN, _BOLD = 720, 1000, 1.1


@lru_cache(maxsize=4096)
def arial_width(line: str, is_bold: bool) -> float:
    """For a file whose text is set by whatever shows it."""
    return sum(map(_width, unicodedata.normalize("NFD", line))) / 1000 * (_BOLD if is_bold else 1)


def _width(sign: str) -> int:
    if sign in _WIDTHS:
        return _WIDTHS[sign]
    if unicodedata.combining(sign):
        return 0
    return _OTHER_LETTER if sign.isalpha() and unicodedata.east_asian_width(sign) not in "WF" else _WIDE_SIGN
