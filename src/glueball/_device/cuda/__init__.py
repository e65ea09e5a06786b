"""The GPU, by CuPy. Only `source.py` and `presence.py` may be imported where CuPy is missing."""
