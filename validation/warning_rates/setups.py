"""The set-ups of rates.py. Whether one is sound follows from its settings, never from its results.

A sound one has 20 or more samples, ample thermalisation, annealing legs that the pilot tuned, and for its
lightest state E·d >= 2 (a single slab is always sound, and the census needs 2.8).
"""

from typing import Any, NamedTuple

Sections = dict[str, Any]


class Setup(NamedTuple):
    sound: bool
    sections: Sections
    configs: int
    reference: str | None = None  # the long run that stands in for an exact answer


# The lightest states have E = 1.14, 0.59, 0.30 and, as flux loops, about 1.5, 1.1 and 0.1.
HEAVY = {"theory": "scalar", "mass": 1.2, "stiffness": 0.25, "L": 3, "thermalisation": 20}
LIGHT = {"theory": "scalar", "mass": 0.6, "stiffness": 0.2, "L": 3, "thermalisation": 20}
LIGHTEST = {"theory": "scalar", "mass": 0.3, "L": 2, "thermalisation": 60}
STRONG = {"beta": 4.1, "L": 2}
CONFINED = {"beta": 4.7, "L": 2}
DECONFINED = {"beta": 5.7, "L": 2}
REST, MOVING, LOOP = "p=0,0,0 C=-", "p=1,0,0 C=-", "p=0,0,0 e=1,0,0"


def ratios(lattice: Sections, T: int, slab: int, subtract: bool = False, **keys: Any) -> Sections:
    chosen = {"sectors": [LOOP]} if "beta" in lattice else {"sectors": [REST, MOVING], "walks": 12}
    return {
        "lattice": lattice | {"T": T},
        "ratios": chosen | {"estimator": "annealing", "slabs": [slab], "subtract": subtract} | keys,
    }


def standard(lattice: Sections, T: int, measurements: int, **keys: Any) -> Sections:
    sectors = [LOOP] if "beta" in lattice else [REST, "A1++"]
    keys |= {"sectors": sectors, "measurements": measurements}
    return {"lattice": lattice | {"T": T}, "variational": keys}


def census(lattice: Sections, slab: int, **keys: Any) -> Sections:
    chosen = {"sectors": [REST], "sweeps": 20, "settling": 6, "measurements": 16}
    if "beta" in lattice:
        chosen = {"sectors": ["p=0,1,0 e=1,0,0"], "sweeps": 40, "measurements": 32}
    return {"lattice": lattice | {"T": 12}, "census": chosen | {"slab": slab, "images": 48} | keys}


REFERENCES = {
    "confined": (ratios(CONFINED, 4, 4), 1536),
    "deconfined": (ratios(DECONFINED, 4, 4), 256),
    "standard": (standard(CONFINED, 12, 64), 65536),
    "census": (census(STRONG, 2), 320),
}

# A name starts with its method.
SETUPS = {
    "ratios, a single slab": Setup(True, ratios(HEAVY, 4, 4), 64),
    "ratios, 2 slabs": Setup(True, ratios(HEAVY, 4, 2), 256),
    "ratios, 2 slabs, short": Setup(True, ratios(HEAVY, 4, 2), 48),
    "ratios, 3 slabs": Setup(True, ratios(HEAVY, 6, 2), 256),
    "ratios, SU(3), 2 slabs": Setup(True, ratios(CONFINED, 4, 2), 64, "confined"),
    "ratios, too few": Setup(False, ratios(HEAVY, 4, 2), 10),
    "ratios, few for 4 slabs": Setup(False, ratios(HEAVY, 8, 2), 24),
    "ratios, thin slabs": Setup(False, ratios(LIGHT, 6, 2), 128),
    "ratios, heavy tails": Setup(False, ratios(LIGHTEST, 12, 2), 128),
    "ratios, SU(3), thin slabs": Setup(False, ratios(DECONFINED, 4, 2), 32, "deconfined"),
    "ratios, SU(3), hasty legs": Setup(False, ratios(CONFINED, 4, 2, steps=2), 32, "confined"),
    "subtraction, 2 slabs": Setup(True, ratios(HEAVY, 4, 2, True), 64),
    "subtraction, 3 slabs": Setup(True, ratios(HEAVY, 6, 2, True), 128),
    "subtraction, 4 slabs": Setup(True, ratios(HEAVY, 8, 2, True), 48),
    "subtraction, SU(3)": Setup(True, ratios(CONFINED, 4, 2, True), 32, "confined"),
    "subtraction, too few": Setup(False, ratios(HEAVY, 6, 2, True), 10),
    "subtraction, thin slabs": Setup(False, ratios(LIGHT, 8, 2, True), 64),
    "subtraction, heavy tails": Setup(False, ratios(LIGHTEST, 12, 2, True), 64),
    "census, scalar": Setup(True, census(HEAVY, 3), 32),
    "census, SU(3)": Setup(True, census(STRONG, 2), 20, "census"),
    "census, too few": Setup(False, census(HEAVY, 3), 8),
    "census, thin slabs": Setup(False, census(LIGHT, 2), 32),
    "standard, scalar": Setup(True, standard(HEAVY, 12, 16), 1024),
    "standard, light": Setup(True, standard(LIGHT, 16, 16), 512),
    "standard, SU(3)": Setup(True, standard(CONFINED, 12, 16), 512, "standard"),
    "standard, too few": Setup(False, standard(LIGHT, 16, 2), 32),
    "standard, SU(3), too few": Setup(False, standard(CONFINED, 12, 2), 32, "standard"),
    "standard, unthermalised": Setup(False, standard(LIGHTEST | {"thermalisation": 1}, 24, 4, sweeps=1), 256),
}
