"""Tables as aligned text."""

import unicodedata
from collections.abc import Sequence


def printable(text: str) -> str:
    """The text with control characters spelt out, so that a label cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def aligned(
    cells: Sequence[Sequence[str]], rows: Sequence[str] | None = None, columns: Sequence[str] | None = None
) -> str:
    """Right-aligned columns, under their names and beside those of the rows."""
    lines = [list(row) for row in cells]
    if columns:
        lines.insert(0, [printable(name) for name in columns])
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    text = ["  ".join(" " * (w - _width(cell)) + cell for cell, w in zip(line, widths, strict=True)) for line in lines]
    if rows:
        names = [""] * bool(columns) + [printable(name) for name in rows]
        widest = max(map(_width, names))
        text = [f"{name}{' ' * (widest - _width(name))}  {line}" for name, line in zip(names, text, strict=True)]
    return "\n".join(text)
