"""Correlators and matrix elements as JSON objects. What could not be determined is null."""

from dataclasses import fields
from typing import Any

from pyerrors import Obs

from glueball._display.as_json import Json, doubts_json, obs_json
from glueball._fits.as_json import quality_json
from glueball._methods.correlators.matrix_elements import NORMALISATION
from glueball._statistics.doubts import Doubtful


def correlator_json(correlator: Any) -> Json:
    """Of any result with rows `two_point` and `three_point`."""
    return _members(correlator) | {
        "folders": correlator.agreement and quality_json(correlator.agreement),
        "two_point": [_members(row) for row in correlator.two_point],
        "three_point": [_members(row) for row in correlator.three_point],
        "normalisation": NORMALISATION,
    }


def _members(result: Doubtful) -> Json:
    values = {
        field.name: getattr(result, field.name) for field in fields(result) if field.name != "agreement"
    }
    plain = {name: obs_json(value) if isinstance(value, Obs) else value for name, value in values.items()}
    return plain | doubts_json(result.doubts)
