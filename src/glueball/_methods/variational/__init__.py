"""The standard method: correlation matrices of smeared operators."""
