"""The improved action's tadpole factor u, for which u⁴ is the mean spatial plaquette."""

from dataclasses import replace
from functools import cache

import numpy as np

from glueball._action import TADPOLES, Improved
from glueball._device import CPU, using
from glueball._sampling.streams import Stream
from glueball._theories.gauge.theory import YangMills

_L = 6
_SWEEPS, _SETTLING_STEPS, _AVERAGED_SLICES = 10, 20, 3000
# The plaquette falls faster than u⁴ rises, so whole steps would overshoot more and more.
_GAIN = 0.3
_ROUNDING = 0.0005  # several times the noise, so that another processor mostly rounds to the same


@cache
def found_tadpole(action: Improved) -> float:
    """By iteration from the action's own u_s, in a few seconds.

    The box, the seed and the device are always the same, so that all runs of one coupling share the factor,
    and can be pooled or compared between volumes.
    """
    T, rng = 2 * round(_L * action.xi / 2), (Stream(0) / "tadpole").generator()
    chains, powers = CPU.fewest_chains(action, _L), [action.u_s**4]
    with using(CPU):
        fields = YangMills(action, _L).start(np.zeros(chains, bool), T, rng)
        for _ in range(_SETTLING_STEPS + _AVERAGED_SLICES // (chains * T)):
            theory = YangMills(replace(action, u_s=powers[-1] ** 0.25), _L)
            theory.update(fields, _SWEEPS, rng)
            step = _GAIN * (theory.plaquettes(fields)[:, 0].mean() - powers[-1])
            powers.append(max(powers[-1] + step, TADPOLES[0] ** 4))
    return round(round(np.mean(powers[_SETTLING_STEPS:]) ** 0.25 / _ROUNDING) * _ROUNDING, 4)
