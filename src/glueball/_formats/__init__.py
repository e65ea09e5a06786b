"""Gauge configuration files: NERSC, ILDG, openQCD and MILC, and for reading also SciDAC and HiRep.

In memory a field is `links[t, x, y, z, mu, row, col]`, with mu = 0 for time and 1, 2, 3 for x, y, z.
Sizes are quoted as (x, y, z, t), as most files quote them.
"""

from glueball._formats.read import GaugeFile, gauge_dims, read_gauge
from glueball._formats.write import FORMATS, write_gauge

__all__ = ["FORMATS", "GaugeFile", "gauge_dims", "read_gauge", "write_gauge"]
