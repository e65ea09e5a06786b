"""The mean plaquette on two lattices whose values are well known.

python validation/plaquette.py
"""

import numpy as np

from glueball._action import Wilson
from glueball._sampling.thermalise import thermalised
from glueball._statistics.notation import with_error
from glueball._theories.gauge.theory import YangMills

CHAINS = 16


def main() -> None:
    for beta, L, T, thermalisation, measurements in ((5.7, 8, 16, 500, 100), (6.0, 16, 16, 500, 20)):
        theory, rng = YangMills(Wilson(beta), L), np.random.default_rng(1)
        fields = thermalised(theory, T, CHAINS, thermalisation, rng)
        means = np.zeros(CHAINS)
        for _ in range(measurements):
            theory.update(fields, 10, rng)
            means += theory.plaquette(fields) / measurements
        print(
            f"beta = {beta}, {L}^3 x {T}: {with_error(means.mean(), means.std(ddof=1) / np.sqrt(CHAINS))}",
            flush=True,
        )


if __name__ == "__main__":
    main()
