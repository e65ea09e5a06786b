"""Small files that appear whole or not at all, and JSON documents that carry their own checksum."""

import contextlib
import json
import os
import zlib
from pathlib import Path
from typing import Any

PARTIAL_NAME = ".partial"


def write_atomically(path: Path, data: bytes) -> None:
    """Only the holder of the folder's lock may call this: the temporary name is shared."""
    partial = path.with_name(PARTIAL_NAME)
    with partial.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)
    with contextlib.suppress(OSError):  # not every file system can sync a directory
        directory = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(directory)
        finally:
            os.close(directory)


def checksum(document: dict[str, Any]) -> str:
    """Of the content, so that a change of line endings or indentation is not damage."""
    canonical = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return f"{zlib.crc32(canonical.encode()):08x}"


def write_document(path: Path, document: dict[str, Any]) -> None:
    text = json.dumps({**document, "checksum": checksum(document)}, indent=2)
    write_atomically(path, f"{text}\n".encode())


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
