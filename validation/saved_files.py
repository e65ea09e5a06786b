"""How independent the files of `[save]` are: python validation/saved_files.py FOLDER."""

import sys

import numpy as np

import glueball
from glueball._store.reader import read_folder

sections = {"lattice": {"beta": 5.85, "L": 8, "T": 8}, "save": {"count": 320}}

if __name__ == "__main__":
    glueball.run(sections, sys.argv[1], seed=1)
    units = [record.arrays for _, record in sorted(read_folder(sys.argv[1]).records["save-T8"].items())]
    charge, plaquette = (
        np.concatenate([unit[name] for unit in units]) for name in ("charge", "monitor plaquette")
    )
    for name, values in {"plaquette": plaquette, "Q": charge, "Q^2": charge**2}.items():
        neighbours = np.corrcoef(values[:-1], values[1:])[0, 1]
        print(f"{name}: neighbours' correlation {neighbours:.3f} +- {len(values) ** -0.5:.3f}")
        for start, own in {"cold": values[::2], "hot": values[1::2]}.items():
            print(f"  {start} starts: {own.mean():.5f} +- {own.std(ddof=1) / len(own) ** 0.5:.5f}")
