"""The plaquette through each group's crossover, and where SU(4) deconfines on short lattices."""

from collections.abc import Callable

import numpy as np

from glueball import GaugeField

STEP = 0.1
FIRST_BETAS = {2: 1.9, 3: 5.2, 4: 10.0}
SU4_FIRST_BETAS = {2: 9.5, 3: 10.1, 4: 10.3}


def mean(measure: Callable[[GaugeField], float], colours: int, beta: float, T: int) -> float:
    field, history = GaugeField.thermalised(colours=colours, beta=beta, L=8, T=T, seed=1, sweeps=500), []
    for _ in range(20):
        field.update(25)
        history.append(measure(field))
    return float(np.mean(history))


def main() -> None:
    for colours, first in FIRST_BETAS.items():
        betas = first + STEP * np.arange(8)
        plaquettes = [mean(GaugeField.plaquette, colours, beta, T=8) for beta in betas]
        for beta, slope in zip(betas, np.diff(plaquettes) / STEP, strict=False):
            print(f"SU({colours}), beta {beta:.1f} to {beta + STEP:.1f}: d plaquette / d beta = {slope:.2f}")

    for T, first in SU4_FIRST_BETAS.items():
        for beta in first + STEP * np.arange(4):
            line = mean(lambda field: abs(field.polyakov_line()), 4, beta, T)
            print(f"SU(4), T = {T}, beta {beta:.1f}: |Polyakov line| = {line:.3f}")


if __name__ == "__main__":
    main()
