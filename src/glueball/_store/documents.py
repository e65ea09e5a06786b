"""JSON documents that carry their own checksum."""

import json
import zlib
from pathlib import Path
from typing import Any

from glueball._files import atomically


def checksum(document: dict[str, Any]) -> str:
    """Of the content, so that a change of line endings or indentation is not damage."""
    canonical = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return f"{zlib.crc32(canonical.encode()):08x}"


def write_document(path: Path, document: dict[str, Any]) -> None:
    text = json.dumps({**document, "checksum": checksum(document)}, indent=2)
    with atomically(path) as file:
        file.write(f"{text}\n".encode())


def read_document(path: Path) -> tuple[dict[str, Any], bool]:
    """Return whatever can be read of the document, and whether it is intact."""
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}, False
    if not isinstance(document, dict):
        return {}, False
    stated = document.pop("checksum", None)
    return document, stated == checksum(document)
