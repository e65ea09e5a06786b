"""Why there is nothing to write."""

from glueball._methods import METHODS
from glueball._report.report import Report


def why_empty(report: Report) -> str:
    """What the methods say of their missing results. Where they say nothing, they lack samples."""
    remarks = [text for part in report.parts for one in METHODS for text in one.reporter().remarks(part)]
    text = " ".join(dict.fromkeys(remarks)) or "there are too few samples for an error bar; run for longer"
    return text[0].lower() + text[1:].removesuffix(".")
