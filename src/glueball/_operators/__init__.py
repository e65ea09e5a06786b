"""Operators on a time slice: loops, their orbits, and their projections on irreps."""
