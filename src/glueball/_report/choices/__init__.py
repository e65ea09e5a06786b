"""The user's own choices for a report: read, and held against the folders."""

from glueball._report.choices.reading import read_analysis

__all__ = ["read_analysis"]
