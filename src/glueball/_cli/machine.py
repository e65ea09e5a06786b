"""The options on where to compute. Only the commands that compute use MPI."""

from typing import Annotated

import typer

DeviceOption = Annotated[
    str, typer.Option(metavar="auto|cpu|cuda", help="cuda is an NVIDIA GPU, and auto takes one if it can.")
]
WorkersOption = Annotated[
    int | None, typer.Option(help="Worker processes. [default: all cores, or all GPUs]")
]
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
