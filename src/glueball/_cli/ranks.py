"""Only the commands that compute use MPI."""

from typing import Annotated

import typer

MpiOption = Annotated[
    bool | None,
    typer.Option(
        "--mpi/--no-mpi",
        help="Work together with the other ranks, or alone. [default: together, under mpiexec or srun]",
        show_default=False,
    ),
]

_COMPUTING = ("run", "plan")
_FLAGS = {"--mpi": True, "--no-mpi": False}


def served_as_worker(words: list[str]) -> bool:
    """Comes before the words are parsed, so that a mistake in them gets one message and not one a rank."""
    if not words or words[0] not in _COMPUTING or {"-h", "--help"} & set(words):
        return False
    from glueball._execution.mpi import serve_if_worker

    return serve_if_worker(next((_FLAGS[word] for word in reversed(words) if word in _FLAGS), None))
