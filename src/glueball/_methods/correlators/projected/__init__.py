"""Sources on the configurations of the ratios, joined by their projected slabs."""
