"""A table as plain text, which the terminal and the HTML page both render."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """A column headed "sector" holds the user's text, and may wrap. Without rows it is a titled paragraph."""

    title: str
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()


def is_text_column(heading: str) -> bool:
    return heading in ("sector", "method")


def warning_tables(warnings: Sequence[str]) -> list[Table]:
    return [Table("Warnings", notes=warnings)] if warnings else []
