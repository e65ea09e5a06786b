"""What all plots share: their look, plain-text labels, and saving.

matplotlib is loaded only when a plot is drawn, since that takes longer than a small report.
"""

from __future__ import annotations

import io
import math
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from pyerrors import Obs

from glueball._display.marks import reasons

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLE_WIDTH = 54
_CAPTION_WIDTH, _CAPTION_LINES = 76, 4
_CAPTION_LINE_HEIGHT = 0.038  # of the figure's
_DOUBTED = "x"
_MOST_COLUMNS = 3
# A legend's size is estimated, since measuring it would draw every plot twice.
_LEGEND_POINTS, _HANDLE_POINTS, _CHARACTER_POINTS, _ROW_POINTS = 280, 26, 4.2, 12.5
_STYLE: dict[str, Any] = {
    "figure.figsize": (4.8, 3.5),
    # Fixed margins, since a layout engine would draw every plot twice.
    "figure.subplot.left": 0.19,
    "figure.subplot.right": 0.97,
    "figure.subplot.bottom": 0.14,
    "figure.subplot.top": 0.83,
    "axes.formatter.limits": (-4, 5),
    "axes.titley": 1.1,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1,
    "legend.handlelength": 1.4,
    "savefig.dpi": 200,
    "svg.fonttype": "none",
    "svg.hashsalt": "glueball",
}
_NO_DATES: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
}


@dataclass(frozen=True)
class Plot:
    """It is drawn only when rendered, so that one figure at a time is in memory.

    `doubts` are those of the results that it shows, and a caption names them. `L` and `sector` are what it
    is about, if that is one box or one sector. `section` is the title of its place on a page.
    """

    kind: str
    subject: str
    draw: Callable[[Axes], None]
    doubts: Sequence[str] = ()
    L: int | None = None
    sector: str | None = None
    section: str = ""

    @property
    def file_stem(self) -> str:
        """Safe on every file system. It spells the signs, which tell sectors apart."""
        subject = self.subject.replace("+", "p").replace("-", "m").replace(" = ", "")
        return re.sub(r"[^A-Za-z0-9]+", "-", f"{self.kind.lower()} {subject}")[:100].strip("-")

    def render(self, format: str) -> bytes:
        from matplotlib.figure import Figure

        with _styled():
            figure = Figure()
            self.fill(figure.add_subplot())
            buffer = io.BytesIO()
            figure.savefig(buffer, format=format, metadata=_NO_DATES.get(format))
        return buffer.getvalue()

    def fill(self, axes: Axes) -> None:
        axes.set_title(plain(self.subject), loc="left")
        self.draw(axes)
        if axes.get_legend_handles_labels()[0] and not axes.get_legend():
            _legend_above(axes)
        if self.doubts:
            _caption(axes, self.doubts)


def _caption(axes: Axes, doubts: Sequence[str]) -> None:
    crosses = any(line.get_marker() == _DOUBTED for line in axes.lines)
    text = f"{'Crosses are in' if crosses else 'In'} doubt: {reasons(doubts)}."
    lines = textwrap.wrap(
        text, _CAPTION_WIDTH, max_lines=_CAPTION_LINES, placeholder=" … (see the warnings)."
    )
    axes.annotate(
        "\n".join(lines),
        (0, 0),
        (0, -4),
        xycoords=("axes fraction", axes.xaxis.label),
        textcoords="offset points",
        va="top",
        fontsize=7,
        color="#b42318",
        parse_math=False,
    )
    if not (figure := cast("Figure", axes.figure)).get_layout_engine():
        figure.subplots_adjust(bottom=_STYLE["figure.subplot.bottom"] + _CAPTION_LINE_HEIGHT * len(lines))


def _legend_above(axes: Axes) -> None:
    """In as many columns as fit, with the title above its rows."""
    labels = axes.get_legend_handles_labels()[1]
    widths = sorted((_HANDLE_POINTS + _CHARACTER_POINTS * len(label) for label in labels), reverse=True)
    columns = next((n for n in (3, 2) if sum(widths[:n]) <= _LEGEND_POINTS), 1)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0)
    if (rows := math.ceil(len(labels) / columns)) > 1:
        axes.set_title(axes.get_title("left"), loc="left", y=1, pad=_ROW_POINTS * (rows + 0.7))
        axes.figure.set_layout_engine("constrained")  # type: ignore[union-attr]


def panels(plots: Sequence[Plot]) -> Figure:
    """One figure with a panel for each plot."""
    from glueball._display.notebook import NotebookFigure

    columns = min(len(plots), _MOST_COLUMNS)
    rows, (width, height) = math.ceil(len(plots) / columns), _STYLE["figure.figsize"]
    with _styled():
        figure = NotebookFigure(figsize=(columns * width, rows * height), layout="constrained")
        for number, plot in enumerate(plots, 1):
            plot.fill(figure.add_subplot(rows, columns, number))
    return figure


@contextmanager
def _styled() -> Iterator[None]:
    import matplotlib.style

    # From the defaults, since a user's own settings could send the labels through TeX.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def plain(text: str) -> str:
    """Users' text as a title, in which matplotlib would read $...$ as a formula."""
    return textwrap.fill(" ".join(text.split()), _TITLE_WIDTH, max_lines=2).replace("$", r"\$")


def points(
    axes: Axes, x: Sequence[float], y: Sequence[Obs], *, doubted: bool | Sequence[bool] = False, **style: Any
) -> None:
    """Those that are `doubted`, all or some, are crosses with dotted bars."""
    flags = [doubted] * len(y) if isinstance(doubted, bool) else doubted
    for flag, marker, size in ((False, "o", 4), (True, _DOUBTED, 6)):
        if chosen := [n for n, own in enumerate(flags) if own == flag]:
            columns = zip(*((x[n], y[n].value, y[n].dvalue) for n in chosen), strict=True)
            look: dict[str, Any] = {"fmt": marker, "markersize": size, "capsize": 2} | style
            dots, _, (bars,) = axes.errorbar(*columns, **look).lines
            bars.set_linestyle(":" if flag else "-")
            style |= {"label": None, "color": dots.get_color()}


def bound_points(
    axes: Axes, bounds: Sequence[tuple[float, float, Sequence[str]]], marker: str, **style: Any
) -> None:
    """Each is its x, its y and its doubts. One in doubt is crossed out."""
    if bounds:
        axes.plot([x for x, _, _ in bounds], [y for _, y, _ in bounds], marker, **style)
    if doubted := [(x, y) for x, y, doubts in bounds if doubts]:
        axes.plot(*zip(*doubted, strict=True), _DOUBTED, color="black", markersize=8, markeredgewidth=0.7)


def band(axes: Axes, level: Obs, color: str, label: str | None = None) -> None:
    axes.axhspan(
        level.value - level.dvalue, level.value + level.dvalue, color=color, alpha=0.2, lw=0, label=label
    )
    axes.axhline(level.value, color=color, lw=0.8)


def whole_numbers(axes: Axes) -> None:
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
