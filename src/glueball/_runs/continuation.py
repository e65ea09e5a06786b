"""Whether a run file may continue a folder. It may add lattices and methods, but alter nothing."""

import shlex
from pathlib import Path
from typing import Any

from glueball._errors import GlueballError
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Section
from glueball._runs.manifest import parameters_record, stored_parameters
from glueball._runs.runfile import jobs_of, lattices_of, methods_of
from glueball._store.folder import FolderWriter
from glueball._store.reader import RunFolder

_SAME_OR_ELSEWHERE = "give the same value, or use another folder"


def check_seed(folder: Path, stored: int, asked: int | None) -> None:
    if asked not in (None, stored):
        raise GlueballError(f"{folder} was started with seed {stored}, not {asked}: {_SAME_OR_ELSEWHERE}")


def continued_parameters(folder: RunFolder, parameters: Parameters) -> Parameters:
    """The parameters to go on with."""
    old = stored_parameters(folder)
    try:
        new = _with_own_extents_kept(old, _with_defaults_kept(old, parameters))
    except GlueballError as error:
        raise GlueballError(f"{folder.path} keeps the settings that it began with, and {error}") from None
    report = f"glueball report {shlex.quote(str(folder.path))} NEW"
    if objection := _left_out(old, new) or _altered(old, new, report) or _late_passenger(old, new):
        raise GlueballError(f"{folder.path} {objection}")
    check_start(new)
    return new


def check_start(parameters: Parameters) -> None:
    for job in jobs_of(parameters, seed=0):
        job.check_start()


def continue_run(writer: FolderWriter, parameters: Parameters) -> Parameters:
    """The same, and what they add is noted in the folder."""
    old, new = stored_parameters(writer.folder), continued_parameters(writer.folder, parameters)
    if (set(lattices_of(new)), set(new.lattice.T)) != (set(lattices_of(old)), set(old.lattice.T)):
        writer.append_standing(parameters_record(new))
    return new


def _with_defaults_kept(old: Parameters, new: Parameters) -> Parameters:
    """A run goes on as it was started, in a scan or apart from one, and with the counts that it was given."""
    for name, section in new:
        if section and (stored := getattr(old, name)):
            keys = *section.scan_defaults(new.lattice), *section.tuned_keys
            new = new.model_copy(
                update={name: section.with_defaults({key: getattr(stored, key) for key in keys})}
            )
    for method in methods_of(new):
        method.check(new)
    return new


def _with_own_extents_kept(old: Parameters, new: Parameters) -> Parameters:
    """A method whose one T defaults to the largest stays on the lattice that it has samples of."""
    for method in methods_of(old):
        section = new.section(method.settings)
        if section and getattr(section, "T", False) is None and method.times(new) != method.times(old):
            new = new.model_copy(update={method.name: section.model_copy(update={"T": method.times(old)[0]})})
    return new


def _left_out(old: Parameters, new: Parameters) -> str | None:
    if not set(old.lattice.T) <= set(new.lattice.T):
        return (
            f"holds [lattice] T = {old.lattice.T}, but the run file has T = {new.lattice.T}: "
            f"write T = {sorted({*old.lattice.T, *new.lattice.T})} to go on here, or use another folder"
        )
    for method in methods_of(old):
        if method not in methods_of(new):
            return f"holds a [{method.name}] run: keep that section in the run file, or use another folder"
    return None


def _altered(old: Parameters, new: Parameters, report: str) -> str | None:
    for name, section in old:
        if section is None:
            continue
        before, after = (_physics(side, getattr(side, name), old.lattice.T) for side in (old, new))
        for key in (key for key in before if before[key] != after[key]):
            was, now = getattr(section, key), getattr(getattr(new, name), key)
            advice = _SAME_OR_ELSEWHERE
            if key == "sectors" and name in (job.method for job, _ in lattices_of(old)):
                added = [
                    text for text, terms in zip(now, after[key], strict=True) if terms not in before[key]
                ]
                advice = _for_further_sectors(old, added, report) if added else advice
            change = f"{key} {_shown(was)}, but the run file has it {_shown(now)}"
            return f"was started with [{name}] {change}: {advice}"
    return None


def _for_further_sectors(old: Parameters, added: list[str], report: str) -> str:
    if old.ensemble.files:  # two folders on the same files are not analysed together
        return "its samples serve only those, so run this file with another --out"
    return f"its samples serve only those. Run sectors = {added} with --out NEW; `{report}` shows them all"


def _late_passenger(old: Parameters, new: Parameters) -> str | None:
    for method in methods_of(new):
        if method.job is None and method not in methods_of(old):
            return (
                f"was started without [{method.name}], which is measured along with every sample "
                "and so cannot be added: run this file with another --out"
            )
    return None


def _physics(parameters: Parameters, section: Section, times: list[int]) -> dict[str, Any]:
    """What each key means that shapes the samples of those lattices, however it is written."""
    keys = {key: value for key, value in section.for_times(times) if key not in section.free_keys}
    if "sectors" in keys:
        keys["sectors"] = [sector.terms for sector in parameters.sectors(section)]
    if "files" in keys:
        keys["files"] = bool(keys["files"])
    for method in methods_of(parameters):
        if "T" in keys and isinstance(section, method.settings):
            keys["T"] = method.times(parameters)
    return keys


def _shown(value: Any) -> str:
    return "unset" if value in (None, [], {}) else f"= {value!r}"
