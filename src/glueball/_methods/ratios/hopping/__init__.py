"""The estimator in which each slab's top is a Markov chain over its images (docs/theory/projectors.md)."""
