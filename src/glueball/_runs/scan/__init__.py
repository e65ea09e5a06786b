"""Several lattices from one run file, each in a run folder of its own (docs/how-to/continuum.md)."""
