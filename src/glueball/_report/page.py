"""A report as one HTML page that needs no other file, script or network."""

import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from glueball._display.canvas import Plot
from glueball._display.html import folded, table_html
from glueball._display.table import Table
from glueball._report.answer.cautions import abridged, is_abridged
from glueball._report.outline import outline
from glueball._report.results import Results
from glueball._version import __version__

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 88rem;
       margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.4rem } h2, h3 { font-size: 1.05rem; margin: 1.5rem 0 .5rem } a { color: #0757ba }
p { margin: .4rem 0; max-width: 48rem } .scroll ~ p, footer, figcaption { color: #57606a }
[id] { scroll-margin-top: 4rem } p:target { background: #fff3bf } footer { margin-top: 2rem }
.scroll { overflow-x: auto; /* a shadow at the edge, while there is more to the right */
          background: linear-gradient(to left, #fff 1rem, #fff0 2rem) local,
                      linear-gradient(to left, #0005, #0000 .8rem) scroll }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .5rem; text-align: right; white-space: pre } .text { text-align: left }
th { border-bottom: 1px solid #1b1f24 } tbody tr:nth-child(even) { background: #1b1f240d }
.warnings { border: 2px solid #b42318; background: #fef3f2; padding: 0 1rem .6rem; margin-top: 1.5rem }
.warnings h2 { color: #b42318; margin-top: .8rem }
nav > ul { columns: 26rem; padding: 0; list-style: none } nav li { break-inside: avoid }
nav > ul > li { padding-bottom: .4rem; font-weight: 600 } nav ul ul { font-weight: 400; padding-left: 1.2rem }
details { border-top: 1px solid #d0d7de } summary { cursor: pointer; font-weight: 600; padding: .6rem 0 }
.beside { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0 2rem; padding-bottom: 1rem }
@media (min-width: 76rem) { .beside { grid-template-columns: minmax(0, 3fr) minmax(0, 2fr) } }
@media (max-width: 40rem) { table { font-size: 12px } th, td { padding: .2rem .3rem } }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(24rem, 100%), 1fr));
         gap: 0 .5rem; align-content: start }
figure { margin: 1.5rem 0 0; max-width: 40rem } svg { width: 100%; height: auto }
"""
_LEADING_PLOTS = ("Continuum spectrum", "Spectrum")


class _Section(NamedTuple):
    anchor: str
    title: str
    tables: Sequence[Table]
    plots: Sequence[Plot]


def report_page(report: Results, plots: Sequence[Plot]) -> str:
    title = escape(f"Glueball report: {report.theory}")
    answer, *folds = _sections(report, plots)
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',  # or a browser asks the server for one
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>",
        _content(answer, "h2"),
        *_warnings(report.warnings),
        *_contents(folds),
        *(folded(section.title, _content(section, "h3")) for section in folds),
        f"<footer>Computed in {report.core_seconds:,.0f} core-seconds. glueball {__version__}</footer>",
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _sections(report: Results, plots: Sequence[Plot]) -> Iterator[_Section]:
    answer, tables = outline(report)
    kinds = [plot.kind for plot in plots]
    leading = next((kind for kind in (*_LEADING_PLOTS, *kinds) if kind in kinds), None)
    yield _Section("answer", "", answer, [plot for plot in plots if plot.kind == leading])
    others = [plot for plot in plots if plot.kind != leading]
    for number, title in enumerate(dict.fromkeys([*tables, *(plot.section for plot in others)]), 1):
        own = [plot for plot in others if plot.section == title]
        yield _Section(f"part-{number}", title, tables.get(title, ()), own)


def _warnings(warnings: Sequence[str]) -> Iterator[str]:
    if warnings:
        yield '<section class="warnings">'
        yield table_html(Table("Warnings", notes=abridged(warnings)), "h2")
        if is_abridged(warnings):
            yield folded("Their evidence and remedies", "\n".join(f"<p>{escape(w)}</p>" for w in warnings))
        yield "</section>"


def _contents(sections: Sequence[_Section]) -> Iterator[str]:
    """Each target lies inside its fold, since a browser opens a fold to show a target."""
    if not sections:
        return
    yield "<nav><h2>Contents</h2>\n<ul>"
    for anchor, title, tables, plots in sections:
        links = {f"{anchor}-table-{n}": table.title for n, table in enumerate(tables)}
        if plots:
            kinds = dict.fromkeys(plot.kind[0].lower() + plot.kind[1:] for plot in plots)
            links[f"{anchor}-figures"] = f"Figures: {', '.join(kinds)}"
        yield f'<li><a href="#{anchor}">{escape(title)}</a><ul>'
        yield from (f'<li><a href="#{target}">{escape(text)}</a></li>' for target, text in links.items())
        yield "</ul></li>"
    yield "</ul></nav>"


def _content(section: _Section, heading: str) -> str:
    anchor = section.anchor
    lines = [
        f'<div class="beside" id="{anchor}"><div>',
        *(table_html(table, heading, f"{anchor}-table-{n}") for n, table in enumerate(section.tables)),
        f'</div><div class="plots" id="{anchor}-figures">',
        *(_figure(plot, f"{anchor}-plot-{n}-") for n, plot in enumerate(section.plots)),
        "</div></div>",
    ]
    return "\n".join(lines)


def _figure(plot: Plot, prefix: str) -> str:
    """Without the prologue of a file, and with ids that no other plot on the page has."""
    svg = plot.render("svg").decode().partition("<svg")[2]
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg)
    svg = re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", svg)
    image = f'<svg role="img" aria-label="{escape(f"{plot.kind}: {plot.subject}")}"{svg}'
    return f"<figure><figcaption>{escape(plot.kind)}</figcaption>{image}</figure>"
