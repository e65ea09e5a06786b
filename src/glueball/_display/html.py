"""Tables as HTML, for a page or a notebook."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from glueball._display.table import Table, is_text_column


def tables_html(tables: Iterable[Table], heading: str = "h4") -> str:
    return "\n".join(line for table in tables for line in _table(table, heading))


def _table(table: Table, heading: str) -> Iterator[str]:
    yield f"<{heading}>{escape(table.title)}</{heading}>"
    if table.rows:
        yield f'<div class="scroll"><table><thead>{_row("th", table.headings, table)}</thead><tbody>'
        yield from (_row("td", row, table) for row in table.rows)
        yield "</tbody></table></div>"
    yield from (f"<p>{escape(note)}</p>" for note in table.notes)


def _row(tag: str, cells: Sequence[str], table: Table) -> str:
    classes = [' class="text"' if is_text_column(heading) else "" for heading in table.headings]
    marked = (f"<{tag}{css}>{escape(cell)}</{tag}>" for css, cell in zip(classes, cells, strict=True))
    return f"<tr>{''.join(marked)}</tr>"
