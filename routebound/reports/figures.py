"""What all plots share: figures without pyplot, users' text as text, and saving."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from routebound.reports.fonts import cover_all_letters
from routebound.reports.terminal import harmless

_LONGEST_LABEL = 28
_DPI = 130
# Of the warnings above a plot.
_LETTERS_PER_INCH = 15
_INCHES_PER_LINE = 0.14
_MOST_LINES = 6


class PlainFigure(Figure):
    """Shows itself in a notebook without pyplot, whose global state is unsafe in threads."""

    def _repr_png_(self) -> bytes:
        return picture(self, "png")


def new_axes(ax: Any, size: tuple[float, float] = (7, 3.2)) -> Any:
    if ax is None:
        ax = PlainFigure(figsize=size, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def literal(name: str) -> str:
    """Short enough for a label, and with no dollar sign left to start a formula."""
    text = harmless(name)
    return (text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…").replace("$", r"\$")


def with_warnings(figure: Figure, texts: Sequence[str]) -> Figure:
    width = int(_LETTERS_PER_INCH * figure.get_figwidth())
    lines = [line for text in texts for line in textwrap.wrap(harmless(text), width)[:_MOST_LINES]]
    if lines:
        title = figure.suptitle("\n".join(lines), x=0.01, ha="left", size=8, color="#9a4b00", parse_math=False)
        figure.set_figheight(figure.get_figheight() + _INCHES_PER_LINE * len(lines))
        cover_all_letters(title)
    return figure


def picture(figure: Any, kind: str) -> bytes:
    data = io.BytesIO()
    # As text, names are searchable and get the browser's fonts, which cover more scripts than ours.
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        blank = dict.fromkeys(("Date", "Creator", "Format", "Type")) if kind == "svg" else None
        figure.savefig(data, format=kind, dpi=_DPI, metadata=blank)
    return data.getvalue()
