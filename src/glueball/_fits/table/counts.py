"""Tells a column that counts configurations from the momentum or size whose name it shares."""

import logging
from collections.abc import Sequence

from glueball._errors import GlueballError
from glueball._fits.table.cells import Record
from glueball._fits.table.numbers import parse_number

# Where the table gives no L to compare with.
_LARGEST_MOMENTUM = 9
_LARGEST_SIZE, _FEWEST_SAMPLES = 192, 50

logger = logging.getLogger(__name__)


def without_counts(positions: dict[str, int], names: list[str], records: list[Record]) -> dict[str, int]:
    """The columns to read. `N` is left out if it can be no momentum, and a doubtful column is refused."""
    values = {column: _values(records, positions.get(column)) for column in ("L", "T", "n")}
    sizes, times, momenta = values["L"], values["T"], values["n"]
    if not times or ("L" in positions and not sizes):
        return positions  # The broken row is named when it is read.
    if sizes and names[positions["L"]].lower().replace("_", "") == "ns":
        largest = max(sizes)
        if largest > _LARGEST_SIZE or (largest >= _FEWEST_SAMPLES and _follows_time(sizes, times)):
            raise _doubt(names[positions["L"]], "L", "spatial size", sizes)
    if not momenta:
        return positions
    name = names[positions["n"]]
    limits = sizes or [_LARGEST_MOMENTUM + 1] * len(momenta)
    too_large = any(abs(n) >= limit for n, limit in zip(momenta, limits, strict=True))
    scattered = min(momenta) > 1 and _follows_time(momenta, list(zip(limits, times, strict=True)))
    # Even a column that is not called N holds counts if all of it lies far beyond L.
    far_beyond = sizes and all(
        n >= max(2 * L, _LARGEST_MOMENTUM + 1) for n, L in zip(momenta, sizes, strict=True)
    )
    if name != "N" and not far_beyond:
        if too_large and (sizes or scattered):
            fault = "a momentum lies between -L and L" if sizes else "give L too if they are momenta"
            raise GlueballError(
                f"column {name} holds {_listed(momenta)}: {fault}; if it counts, name it configs"
            )
        return positions
    if too_large and min(momenta) > 1:
        logger.warning(
            "note: column %s holds %s, which are no momenta, so it is ignored", name, _listed(momenta)
        )
        return {column: position for column, position in positions.items() if column != "n"}
    if too_large or scattered or any(2 * abs(n) > limit for n, limit in zip(momenta, limits, strict=True)):
        raise _doubt(name, "n", "momentum", momenta)
    if min(momenta) > 1:
        logger.warning("note: column N is read as the momentum; rename it if it counts colours or samples")
    return positions


def _values(records: list[Record], position: int | None) -> list[float]:
    try:
        return [] if position is None else [parse_number(cells[position]).value for _, cells in records]
    except GlueballError:
        return []


def _follows_time(values: list[float], times: Sequence[object]) -> bool:
    """A count changes from one T to the next, whereas the series of a table go through the same T."""
    return len(set(values)) > 1 and len(set(times)) == len(times)


def _doubt(name: str, column: str, meaning: str, values: list[float]) -> GlueballError:
    return GlueballError(
        f"column {name} holds {_listed(values)}, which may be the {meaning} or a number of samples; "
        f"name it {column} or configs"
    )


def _listed(values: list[float]) -> str:
    distinct = [f"{value:g}" for value in sorted(set(values))]
    return ", ".join(distinct) if len(distinct) <= 3 else f"{distinct[0]} to {distinct[-1]}"
