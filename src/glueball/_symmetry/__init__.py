"""The symmetry group, its irreps and the sectors. It knows no field."""
