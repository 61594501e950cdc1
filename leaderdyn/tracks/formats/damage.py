"""The lines of a text table that a fault of the logger or the copy has damaged."""

import re

_ENOUGH_LINES = 20
_COMPARED_LINES = 200
_NUMBER = re.compile(r"[-+]?(\d+)([.,]\d*)?")


def without_nuls(block: bytes) -> tuple[bytes, list[int]]:
    """The block, and the places of the lines that were emptied. Zeros within a line may stand for lost digits."""
    lines = [line.strip(b"\0") for line in block.split(b"\n")]
    emptied = [at for at, line in enumerate(lines) if b"\0" in line]
    return b"\n".join(b"" if b"\0" in line else line for line in lines), emptied


def is_cut_short(ending: str, separator: str) -> bool:
    """Whether text that ends with no line break ends within a row: with fewer cells or digits than any before."""
    *before, last = ending.rsplit("\n", _COMPARED_LINES + 1)[1:] or [""]
    before = [line for line in before if line.strip()]
    if len(before) < _ENOUGH_LINES or not last.strip() or last.startswith("#"):
        return False
    rows = [line.split(separator if separator != " " else None) for line in (*before, last)]
    if len(rows[-1]) < min(map(len, rows[:-1])):
        # A closing remark is no fix.
        return _shape(rows[-1][0]) in {_shape(row[0]) for row in rows[:-1]} or any(
            line.startswith(last) for line in before
        )
    *cells, cell = (row[-1].strip() for row in rows)
    if cell.count('"') % 2:
        return not any(other.count('"') % 2 for other in cells)
    number, numbers = _NUMBER.fullmatch(cell), [found for other in cells if (found := _NUMBER.fullmatch(other))]
    if number and numbers:
        part = 2 if any(other[2] for other in numbers) else 1
        return len(number[part] or "") < min(len(other[part] or "") for other in numbers)
    is_start = any(_shape(other[: len(cell)]) == _shape(cell) for other in cells)
    return is_start and len(cell) < min(map(len, cells))


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)
