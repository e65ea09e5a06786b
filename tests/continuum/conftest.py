"""Synthetic energies whose string tension and continuum limit are known."""

import math

import pytest
from pyerrors import cov_Obs

from glueball._action import Wilson
from glueball._continuum.analysis import analyse_continuum
from glueball._continuum.spacing import Measured, Spacing
from glueball._fits.anisotropy import Anisotropy
from glueball._fits.scale import Scale
from glueball._interface.reporter import Energy
from glueball._operators.irreducible import Label
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector

LOOP = "p=0,0,0 e=1,0,0"
# For each number of colours: beta, L and a√σ.
LATTICES = {
    2: [(2.3, 8, 0.37), (2.4, 12, 0.27), (2.5, 16, 0.19)],
    3: [(5.7, 8, 0.39), (5.8, 10, 0.32), (5.9, 12, 0.26), (6.05, 16, 0.2)],
    4: [(10.6, 10, 0.35), (10.8, 12, 0.27), (11.1, 16, 0.2)],
}


class Synthetic:
    LOOP, LATTICES = LOOP, LATTICES

    @staticmethod
    def number(value, error, name):
        obs = cov_Obs(value, error**2, name)
        obs.gamma_method()
        return obs

    def scale(self, action, xi, error=1e-9, systematic=0.0):
        measured = self.number(xi, error, f"xi of {action.name}")
        return Scale(action, anisotropy=Anisotropy(action, 8, 24, "flux loop", measured, systematic))

    @staticmethod
    def loop_energy(L, spacing):
        return spacing**2 * L * math.sqrt(1 - 2 * math.pi / (3 * (spacing * L) ** 2))

    @staticmethod
    def measured(name, L, energy, window=0.0, state=0, colours=3, method="variational", T=16):
        """Each state has an operator of its own."""
        sector = parse_sector(name, SymmetryGroup(L, colours))
        row = Energy(name, method, L, T, energy, energy, systematic=window, action=Wilson(1, colours))
        return Measured(sector, state, row, {str(Label("hook", 0, n)): float(n == state) for n in range(3)})

    def spacing(self, lattice, ratios, error=0.01, colours=3, window=0.0):
        """`ratios` has M/√σ by sector, with a star for each excitation. None stands for an upper bound."""
        beta, L, spacing = lattice
        loop = self.number(self.loop_energy(L, spacing), 1e-6, f"loop {beta}")
        rows = [self.measured(LOOP, L, loop, colours=colours)]
        for label, ratio in ratios.items():
            mass = ratio and self.number(ratio * spacing, error * spacing, f"{label} {beta}")
            rows.append(
                self.measured(label.rstrip("*"), L, mass, window * spacing, label.count("*"), colours)
            )
        return Spacing(Scale(Wilson(beta, colours)), rows)

    def continuum(self, limits, slope=0.0, colours=3, analysis=None, **errors):
        """Without noise, on a straight line."""
        return analyse_continuum(
            [
                self.spacing(
                    one, {k: v + slope * one[2] ** 2 for k, v in limits.items()}, colours=colours, **errors
                )
                for one in LATTICES[colours]
            ],
            analysis,
        )


@pytest.fixture(scope="session")
def synthetic():
    return Synthetic()
