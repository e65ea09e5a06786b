"""Starts or continues a scan's folder. A lattice's name and seed depend on nothing else in the scan."""

import hashlib
import shlex
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from glueball._errors import GlueballError
from glueball._interface.parameters import Parameters
from glueball._runs.continuation import check_seed, continued_parameters
from glueball._runs.manifest import fresh_seed, new_manifest, stored_parameters
from glueball._store.folder import FolderWriter
from glueball._store.reader import read_folder
from glueball._store.scan import SCAN_SEED, ScanFolder, holds_run, holds_scan, locked_scan, read_scan

_SEED_BYTES = 6  # so that any reader of JSON keeps every digit


def part_name(parameters: Parameters) -> str:
    """Without u_s, so that the one that was found may be written into the run file."""
    lattice = parameters.lattice
    words = {"action": lattice.action, "beta": f"beta{lattice.beta}", "xi": f"xi{lattice.xi:.15g}"}
    keys = {*lattice.action_keys, "beta"} if lattice.beta else ()
    return "".join(f"{words[key]}-" for key in words if key in keys) + f"L{lattice.L}-T{lattice.T[0]}"


def part_seed(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:_SEED_BYTES], "big")


def open_scan(
    stack: ExitStack, lattices: Sequence[Parameters], out: Path, seed: int | None
) -> tuple[ScanFolder, list[FolderWriter]]:
    """Nothing is added to the folder unless every run in it can be continued."""
    _refuse_single_run(out)
    scan = stack.enter_context(locked_scan(out))
    if scan.seed is not None:
        check_seed(out, scan.seed, seed)
    seed = next(choice for choice in (scan.seed, seed, fresh_seed()) if choice is not None)
    wanted = {part_name(parameters): parameters for parameters in lattices}
    if left_out := [name for name in scan.parts if name not in wanted]:
        raise GlueballError(
            f"{out} holds the lattice {left_out[0]}, which the run file lacks: keep it in the lists, "
            "move its folder out of the scan, or use another folder"
        )

    def writer(name: str) -> FolderWriter:
        manifest = new_manifest(wanted[name], part_seed(seed, name)) | {SCAN_SEED: seed}
        return stack.enter_context(FolderWriter(out / name, manifest))

    old = {name: writer(name) for name in scan.parts}
    for name, opened in old.items():
        continued_parameters(opened.folder, wanted[name])
    scan.write_manifest(seed, list(wanted))
    return scan, [old.get(name) or writer(name) for name in wanted]


def refuse_scan(out: Path, parameters: Parameters) -> None:
    """For a run file that is no scan."""
    if holds_scan(out):
        parts, name = read_scan(out).parts, part_name(parameters)
        alone = f"give --out {shlex.quote(str(out / name))} for that lattice alone, " if name in parts else ""
        raise GlueballError(
            f"{out} holds a scan ({', '.join(parts) or 'not yet started'}), but the run file is none: "
            f"list its lattices in [lattice], {alone}or use another folder"
        )


def _refuse_single_run(out: Path) -> None:
    if holds_run(out):
        stored = stored_parameters(read_folder(out))
        moved = f", and move this one into it as {part_name(stored)} to go on with its samples"
        raise GlueballError(
            f"{out} holds a single run, but the run file is a scan: give the scan another folder"
            + (moved if len(stored.lattice.T) == 1 and not stored.ensemble.files else "")
        )
