"""The 24 rotations of the cube and their irreps, in the order and basis of Della Morte and Giusti."""

import numpy as np
from numpy.typing import NDArray

# Each entry is the image of the vector (x, y, z).
_CLASSES = {
    "E": ["+x+y+z"],
    "C3": ["+y-z-x", "-y-z+x", "-y+z-x", "+y+z+x", "-z+x-y", "+z-x-y", "-z-x+y", "+z+x+y"],
    "C2": ["+x-y-z", "-x+y-z", "-x-y+z"],
    "C4": ["+x+z-y", "-z+y+x", "+y-x+z", "+x-z+y", "+z+y-x", "-y+x+z"],
    "C2'": ["+y+x-z", "-y-x-z", "+z-y+x", "-z-y-x", "-x+z+y", "-x-z-y"],
}


def _matrix(image: str) -> NDArray[np.int64]:
    matrix = np.zeros((3, 3), dtype=np.int64)
    for row, (sign, axis) in enumerate(zip(image[::2], image[1::2], strict=True)):
        matrix[row, "xyz".index(axis)] = int(sign + "1")
    return matrix


ROTATIONS = np.array([_matrix(image) for members in _CLASSES.values() for image in members])

_CLASS_OF = [name for name, members in _CLASSES.items() for _ in members]
CLASSES = {name: [i for i, other in enumerate(_CLASS_OF) if other == name] for name in _CLASSES}

# PRODUCT[i, j] is the index of ROTATIONS[i] @ ROTATIONS[j].
PRODUCT = np.einsum("iab,jbc,kac->ijk", ROTATIONS, ROTATIONS, ROTATIONS).argmax(axis=-1)
INVERSE = PRODUCT.argmin(axis=-1)

# Rotations permute the three axes; the doublet is that permutation on the plane normal to (1, 1, 1).
_DOUBLET_BASIS = np.array([[1, -1, 0], [-1, -1, 2]]) / np.sqrt([[2], [6]])
_PERMUTATIONS = np.abs(ROTATIONS)
_SIGNS = np.linalg.det(_PERMUTATIONS).round().reshape(-1, 1, 1)

IRREPS: dict[str, NDArray[np.float64]] = {
    "A1": np.ones((len(ROTATIONS), 1, 1)),
    "A2": _SIGNS,
    "E": _DOUBLET_BASIS @ _PERMUTATIONS @ _DOUBLET_BASIS.T,
    "T1": ROTATIONS.astype(float),
    "T2": _SIGNS * ROTATIONS,
}


def irreps_of_spin(spin: int) -> list[str]:
    """Those that the 2J + 1 states of a spin J fall into on the lattice."""
    angles = np.arccos((np.trace(ROTATIONS, axis1=1, axis2=2) - 1) / 2)
    character = np.cos(np.outer(angles, np.arange(-spin, spin + 1))).sum(axis=1)
    return [name for name, irrep in IRREPS.items() if round(np.mean(character * np.einsum("gii->g", irrep)))]
