"""Tables as HTML, for a page or a notebook."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from glueball._display.notes import all_notes, citation, numbered
from glueball._display.table import Table, is_text_column


def tables_html(tables: Iterable[Table]) -> str:
    return "\n".join(table_html(table) for table in tables)


def table_html(table: Table, heading: str = "h4", anchor: str | None = None) -> str:
    """With an `anchor`, it and its notes have ids. A notebook takes none, as its cells would share them."""
    return "\n".join(_lines(table, heading, anchor))


def folded(title: str, content: str) -> str:
    return f"<details><summary>{escape(title)}</summary>\n{content}\n</details>"


def _lines(table: Table, heading: str, anchor: str | None) -> Iterator[str]:
    yield f"<{heading}{_id(anchor)}>{escape(table.title)}</{heading}>"
    if table.rows:
        yield f'<div class="scroll"><table><thead>{_row("th", table.headings, table)}</thead><tbody>'
        yield from (_row("td", row, table) for row in table.rows)
        yield "</tbody></table></div>"
    for note in all_notes(table):
        target = f"note-{table.numbers[note]}" if anchor and note in table.numbers else None
        yield f"<p{_id(target)}>{escape(numbered(note, table))}</p>"
    link = '<a href="#note-{0}">{0}</a>'.format if anchor else str
    yield from (f"<p>{text}</p>" for text in citation(table, link))


def _id(name: str | None) -> str:
    return f' id="{name}"' if name else ""


def _row(tag: str, cells: Sequence[str], table: Table) -> str:
    classes = [' class="text"' if is_text_column(heading) else "" for heading in table.headings]
    marked = (f"<{tag}{css}>{escape(cell)}</{tag}>" for css, cell in zip(classes, cells, strict=True))
    return f"<tr>{''.join(marked)}</tr>"
