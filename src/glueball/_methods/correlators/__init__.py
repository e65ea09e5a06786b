"""Two- and three-point functions, joined by the projected slabs of the ratios."""
