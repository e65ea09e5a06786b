"""Writing a report's page, plots and tables."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from glueball._display.canvas import Plot
from glueball._files import replacing
from glueball._report.as_json import report_json
from glueball._report.export.tables import table_files
from glueball._report.folder import digest, fill_folder
from glueball._report.page import report_page
from glueball._report.pictures import all_plots
from glueball._report.results import Results


def write_files(
    report: Results, html: Path | None, plots: Path | None, plot_format: str, tables: Path | None
) -> Iterator[str]:
    """Yields what the user should know of the other files in the folders."""
    drawn = all_plots(report) if html or plots else []
    if html:
        with replacing(html) as file:
            # A warning may name a path that is not valid Unicode.
            file.write(report_page(report, drawn).encode(errors="replace"))
    if not (plots or tables):
        return
    identity = digest(json.dumps(report_json(report)).encode())
    if plots:
        yield from fill_folder(plots, identity, _plot_files(drawn, plot_format))
    if tables:
        yield from fill_folder(tables, identity, table_files(report))


def _plot_files(plots: Sequence[Plot], format: str) -> dict[str, bytes]:
    seen: Counter[str] = Counter()
    files = {}
    for plot in plots:
        stem = plot.file_stem
        seen[stem.lower()] += 1
        suffix = f"_{count}" if (count := seen[stem.lower()]) > 1 else ""
        files[f"{stem}{suffix}.{format}"] = plot.render(format)
    return files
