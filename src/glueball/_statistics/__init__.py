"""Errors, fits, tails and notation. It knows no lattice."""
