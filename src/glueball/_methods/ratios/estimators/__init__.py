"""The ways to estimate a slab's projected ratio, with one type for each."""

from typing import Annotated

from pydantic import Field

from glueball._methods.ratios.estimators.annealing import Annealing
from glueball._methods.ratios.estimators.hopping import Hopping
from glueball._methods.ratios.estimators.interface import Estimator
from glueball._methods.ratios.estimators.telescopic import Telescopic

ESTIMATORS: dict[str, type[Estimator]] = {kind.estimator: kind for kind in (Annealing, Hopping, Telescopic)}
StoredEstimator = Annotated[Annealing | Hopping | Telescopic, Field(discriminator="estimator")]
