"""A run and its analysis from Python, on the free scalar field so that it takes seconds."""

import tempfile

import glueball

sections = {
    "lattice": {"theory": "scalar", "mass": 1.0, "L": 2, "T": [4, 6]},
    "ratios": {"sectors": ["A1+-"], "slabs": [2]},
}

with tempfile.TemporaryDirectory() as folder:
    glueball.run(sections, folder, configs=1000, seed=1)
    report = glueball.report(folder)

for ratio in report.ratios:
    print(f"T = {ratio.T}: Z({ratio.sector})/Z = {ratio.ratio}")

decay = report.fits[0].series.decay
print(f"E = {decay.energy.value:.3f} +- {decay.energy.dvalue:.3f}")  # exactly, cosh E = 1 + mass²/2
print(f"multiplicity {decay.multiplicity}")
