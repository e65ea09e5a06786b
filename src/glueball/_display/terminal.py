"""Where the commands write: results to standard output, everything else to standard error."""

import json
from typing import Any

from rich.console import Console


def console(*, stderr: bool = False) -> Console:
    # No markup: sectors and paths are the user's text, and may hold square brackets.
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))
