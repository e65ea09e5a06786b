"""The Wilson flow: the scale t0 and the topological charge (docs/theory/continuum.md)."""
