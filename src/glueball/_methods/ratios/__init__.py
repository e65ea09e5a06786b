"""Ratios of symmetry-projected partition functions: the method of Della Morte and Giusti."""
