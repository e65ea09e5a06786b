"""Two- and three-point functions as tagged observables, and as samples."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from pyerrors import Obs

from glueball._display.as_json import Json
from glueball._interface.as_json import doubts_tag
from glueball._interface.reporter import Sample

Tagged = tuple[Obs | None, Json]
_SAMPLED = ("plain", "two_point", "three_point")


def tagged(method: str, result: Any, two: Mapping[str, str], three: Mapping[str, str]) -> Iterator[Tagged]:
    """`two` and `three` give each quantity's attribute in the result's two-point and three-point rows."""
    place = {"method": method} | {key: getattr(result, key) for key in ("sector", "L", "T", "operator")}
    for rows, members, keys in (
        (result.two_point, two, ("t",)),
        (result.three_point, three, ("insertion", "t1", "t2")),
    ):
        for quantity, member in members.items():
            for row in rows:
                tag = {"quantity": quantity, **place} | {key: getattr(row, key) for key in keys}
                # A row's own doubts are about its projected correlators.
                yield getattr(row, member), tag | doubts_tag(result if quantity == "plain" else row)


def correlator_samples(observables: Iterable[Tagged], configs: Sequence[int]) -> Iterator[Sample]:
    """Of one folder. They are linearised, so their mean and its error are those of the folder's report."""
    for correlator, tag in observables:
        if correlator is None or (quantity := tag["quantity"]) not in _SAMPLED:
            continue
        if "insertion" in tag:
            quantity, t = f"{quantity} {tag['insertion']}", tag["t1"] + tag["t2"]
        else:
            t = tag["t"]
        (deltas,) = correlator.deltas.values()
        for config, value in zip(configs, (correlator.value + deltas).tolist(), strict=True):
            yield Sample(tag["method"], tag["T"], config, tag["sector"], t, value, quantity, tag["operator"])
