"""What all figures share. They use no pyplot, and so no window and no global state."""

import io
import os
import warnings

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tropcp.algebra.display import printable
from tropcp.formats.files import save
from tropcp.formats.writer import checked_ending

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PINK, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, "#000000", "#999999")
ENDINGS = (".svg", ".pdf", ".png")


def plain(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return printable(text).replace("$", r"\$")


def new_figure(width: float, height: float) -> Figure:
    """In inches."""
    return Figure(figsize=(width, height), layout="constrained", dpi=130)


def legend_below(figure: Figure, axes: list[Axes], columns: int = 3) -> None:
    """One legend for all panels, each entry once."""
    entries = {
        str(artist.get_label()): artist
        for ax in axes
        for artist in (*ax.lines, *ax.collections, *ax.patches)
        if not str(artist.get_label() or "_").startswith(("_child", "_nolegend")) and artist.get_label()
    }
    if entries:
        labels = [f"\u200b{name}" if name.startswith("_") else name for name in entries]
        figure.legend(
            list(entries.values()), labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )


def rendered(figure: Figure, ending: str) -> bytes:
    """The same figure always gives the same bytes."""
    stream = io.BytesIO()
    metadata = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(ending)
    with matplotlib.rc_context({"svg.hashsalt": "tropcp", "pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a label's rare letter is drawn as a box
        figure.savefig(stream, format=ending[1:], metadata=metadata)
    return stream.getvalue()


def saved(figure: Figure, path: str | os.PathLike[str] | None) -> Figure:
    """The figure, written to `path` first if there is one."""
    if path is not None:
        save(path, rendered(figure, checked_ending(path, ENDINGS)))
    return figure
