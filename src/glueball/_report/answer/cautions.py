"""Warnings, doubts and remarks on the first screen: all of them, in few lines."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from glueball._display.marks import troubles
from glueball._display.notes import Aside
from glueball._display.table import Table

_MOST_CHARACTERS = 400  # of the warnings that are given in full
# The first clause names the trouble, unless it is only a few words, such as a file's name.
_TROUBLE = re.compile(r"(?:beta = \S+(?: \(.*?\))?: )?(?:\S+ ){3}.*?(?=[:;] |$)")
# The family of an action, as in "(improved, xi = 3)", is one word, and so is a list of irreps.
_BETWEEN_WORDS = re.compile(r"([,:;.]? (?!xi = )(?<!xi )(?<!xi = )(?!(?<=[*+-], )[AET][12]?[+-])|\.$)")


def is_abridged(warnings: Sequence[str]) -> bool:
    return len(warnings) > 1 and sum(map(len, warnings)) > _MOST_CHARACTERS


def abridged(warnings: Sequence[str]) -> list[str]:
    """Where there are many, they lose their evidence and their remedy."""
    if not is_abridged(warnings):
        return list(warnings)
    return joined(found[0] if (found := _TROUBLE.match(warning)) else warning for warning in warnings)


def joined(texts: Iterable[str]) -> list[str]:
    """Those that differ in one word, such as a sector, an L or a beta, become one that lists these words."""
    rows = [_BETWEEN_WORDS.split(text) for text in texts]
    for at in range(0, max(map(len, rows), default=0), 2):
        alike: dict[tuple[tuple[str, ...], ...], dict[str, None]] = {}
        for row in rows:
            alike.setdefault((tuple(row[:at]), tuple(row[at + 1 :])), {}).update(
                dict.fromkeys(item for word in row[at : at + 1] for item in re.split(r"(?<=[*+-]), ", word))
            )
        rows = [[*start, *[", ".join(words)] * bool(words), *end] for (start, end), words in alike.items()]
    return ["".join(row) for row in rows]


def with_fewest_notes(tables: Sequence[Table], warnings: Sequence[str]) -> list[Table]:
    """No aside, and no note twice. The marks' note comes last, with the reasons that no warning shows."""
    said: set[str] = set()
    result = []
    for table in tables:
        notes = [
            note for note in table.notes if not (isinstance(note, Aside) or (table.rows and note in said))
        ]
        result.append(replace(table, notes=notes, doubts=()))
        said.update(notes)
    reasons = troubles(doubt for table in tables for doubt in table.doubts)
    shown = list(map(_words, abridged(warnings)))
    unsaid = [why for why in reasons if not any(_words(why) <= words for words in shown)]
    doubts = [*joined(unsaid), *["see the warnings"] * (len(unsaid) < len(reasons))]
    return [*result[:-1], result[-1].noted(doubts=doubts)]


def _words(text: str) -> set[str]:
    return set(_BETWEEN_WORDS.split(text)[::2])
