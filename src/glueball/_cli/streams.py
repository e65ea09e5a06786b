"""Standard output and error, for a full disk or a closed pipe. Only the command line may replace them."""

import io
import os
import sys
from typing import Any

from glueball._errors import GlueballError


class _Descriptor(io.FileIO):
    """Drops what it cannot write. A `fatal` one says so once, and not again when Python exits."""

    fatal = False

    def write(self, data: Any) -> int:
        try:
            return os.write(self.fileno(), data)
        except OSError as error:
            if not self.fatal:
                return len(data)
            self.fatal = False
            # No OSError, since Rich and Typer would end the program on one without a word.
            raise GlueballError(f"cannot write to standard output: {error.strerror}") from None


def guard_streams() -> None:
    """Lost results are an error. Lost progress is none, and must not end a run."""
    sys.stdout, sys.stderr = _guarded(sys.stdout, fatal=True), _guarded(sys.stderr, fatal=False)


def _guarded(stream: Any, *, fatal: bool) -> Any:
    if stream is None:  # the shell has closed it
        return None
    raw = _Descriptor(stream.fileno(), "w", closefd=False)
    raw.fatal = fatal
    errors = "backslashreplace" if stream.errors == "strict" else stream.errors
    return io.TextIOWrapper(io.BufferedWriter(raw), stream.encoding, errors, line_buffering=True)
