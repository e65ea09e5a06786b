"""Writing a report's page and plots."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from glueball._display.canvas import Plot
from glueball._files import replacing
from glueball._report.page import report_page
from glueball._report.report import Report


def write_page(report: Report, plots: Sequence[Plot], path: Path) -> None:
    with replacing(path) as file:
        # A warning may name a path that is not valid Unicode.
        file.write(report_page(report, plots).encode(errors="replace"))


def write_plots(plots: Sequence[Plot], folder: Path, format: str) -> None:
    seen: Counter[str] = Counter()
    for plot in plots:
        stem = plot.file_stem
        seen[stem.lower()] += 1
        suffix = f"_{count}" if (count := seen[stem.lower()]) > 1 else ""
        with replacing(folder / f"{stem}{suffix}.{format}") as file:
            file.write(plot.render(format))
