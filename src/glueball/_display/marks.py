"""How tables and figures show that a number is in doubt."""

import re
from collections.abc import Iterable, Sequence


def marked(number: str, doubts: Sequence[str]) -> str:
    return number + "?" if doubts else number


def troubles(doubts: Iterable[str]) -> list[str]:
    """The first clause of each, since the warnings give the evidence and the remedy."""
    return list(dict.fromkeys(re.split("[:;] ", doubt)[0] for doubt in doubts))


def reasons(doubts: Iterable[str]) -> str:
    return "; ".join(troubles(doubts))


def mark_notes(doubts: Iterable[str]) -> list[str]:
    return [f"? marks a number in doubt: {text}."] if (text := reasons(doubts)) else []
