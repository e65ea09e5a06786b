"""Gauge files that other programs wrote: their plaquettes, and whether we write the same bytes.

python validation/other_programs.py FOLDER

The files are other people's data, so they are not in this repository. `FILES` says whose each one is.
"""

import sys
import tempfile
from pathlib import Path

import glueball

# The name in FOLDER: its GitHub repository, its format, its sizes and its plaquette.
FILES = {
    "nersc.l8t4b3360": ("LatticeQCD/AnalysisToolbox", "nersc", (8, 8, 8, 4), 0.5038664469),
    "qdpxx_t_nersc.cfg": ("usqcd-software/qdpxx", "nersc", (4, 4, 4, 4), 0.0382422893),
    "milc_l4444": ("milc-qcd/milc_qcd", "milc", (4, 4, 4, 4), 0.5948501589),
    "milc_l4444.ildg": ("milc-qcd/milc_qcd", "ildg", (4, 4, 4, 4), 0.5948501589),
    "openqcd_pb_L8T8_b6.0": ("claudiopica/HiRep", "openqcd", (8, 8, 8, 8), 0.0050090434 / 3),
    "julia_hb_b5.7_4444.ildg": ("akio-tomiya/LatticeQCD.jl", "ildg", (4, 4, 4, 4), 0.5714781744),
}
# After the sizes, these headers have a time stamp or a rounded plaquette.
SIZE_BYTES, HEADER_BYTES = 16, {"milc": 84, "openqcd": 24}


def agrees(path: Path, format: str, dims: tuple[int, ...], plaquette: float) -> bool:
    found = glueball.read_gauge(path)
    if (found.format, found.dims) != (format, dims) or abs(found.plaquette - plaquette) > 1e-10:
        return False
    if format not in HEADER_BYTES:
        return True
    with tempfile.TemporaryDirectory() as folder:
        glueball.write_gauge(copy := Path(folder) / "copy", found.links, format)
        ours, theirs, start = copy.read_bytes(), path.read_bytes(), HEADER_BYTES[format]
    return ours[:SIZE_BYTES] == theirs[:SIZE_BYTES] and ours[start:] == theirs[start:]


def main() -> None:
    verdicts = {name: agrees(Path(sys.argv[1]) / name, *expected) for name, (_, *expected) in FILES.items()}
    for name, verdict in verdicts.items():
        print(f"{name} of {FILES[name][0]}: {'agrees' if verdict else 'DIFFERS'}")
    sys.exit(not all(verdicts.values()))


if __name__ == "__main__":
    main()
