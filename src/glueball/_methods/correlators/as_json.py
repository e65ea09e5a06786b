"""Correlators and matrix elements as JSON objects. What could not be determined is null."""

from dataclasses import fields

from pyerrors import Obs

from glueball._display.as_json import Json, obs_json
from glueball._fits.as_json import quality_json
from glueball._methods.correlators.analysis import Correlator
from glueball._methods.correlators.matrix_elements import NORMALISATION, ThreePoint, TwoPoint


def correlator_json(correlator: Correlator) -> Json:
    return _members(correlator) | {
        "folders": correlator.agreement and quality_json(correlator.agreement),
        "two_point": [_members(row) for row in correlator.two_point],
        "three_point": [_members(row) for row in correlator.three_point],
        "normalisation": NORMALISATION,
    }


def _members(result: Correlator | TwoPoint | ThreePoint) -> Json:
    values = {
        field.name: getattr(result, field.name) for field in fields(result) if field.name != "agreement"
    }
    return {name: obs_json(value) if isinstance(value, Obs) else value for name, value in values.items()}
