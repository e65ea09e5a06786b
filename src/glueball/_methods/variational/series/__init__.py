"""Each operator on every configuration, and the topological charge of the same ones."""
