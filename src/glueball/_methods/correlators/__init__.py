"""Two- and three-point functions and their matrix elements. Each folder is one way to sample them."""
