"""Fills in the tadpole factors that a run file leaves out, before any folder or pilot depends on them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from glueball._action import Improved
from glueball._execution.pool import Pool
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Lattice
from glueball._runs.runfile import Request
from glueball._sampling.tadpole import found_tadpole
from glueball._store.reader import read_manifest
from glueball._store.scan import holds_run, read_scan
from glueball._store.typed import from_document


def with_tadpole(run: Parameters, find: Callable[[Improved], float] = found_tadpole) -> Parameters:
    if not (action := _guess(run)):
        return run
    return run.model_copy(update={"lattice": run.lattice.model_copy(update={"u_s": find(action)})})


def with_tadpoles(
    request: Request, workers: Pool, say: Callable[[str], object], out: Path | None = None
) -> Request:
    """Those that the folder `out` holds are kept, also for a further box of their coupling."""
    if not (wanted := sorted(set(filter(None, map(_guess, request.runs))))):
        return request
    known = {action.label: action.u_s for action in _stored(out)} if out else {}
    tasks = iter([action for action in wanted if action.label not in known])
    for action, u_s in workers.run(found_tadpole, lambda: next(tasks, None), lambda: False):
        known[action.label] = u_s
        say(f"The tadpole factor at {action.label} is u_s = {u_s}. Write it in [lattice] for other machines.")
    return replace(request, runs=tuple(with_tadpole(run, lambda a: known[a.label]) for run in request.runs))


def _guess(run: Parameters) -> Improved | None:
    return run.action if isinstance(run.action, Improved) and run.lattice.u_s is None else None


def _stored(out: Path) -> Iterator[Improved]:
    for path in [out] if holds_run(out) else [out / name for name in read_scan(out).parts]:
        keys = read_manifest(path).get("parameters", {}).get("lattice")
        if isinstance(action := from_document(Lattice, keys, str(path)).own_action, Improved):
            yield action
