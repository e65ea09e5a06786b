"""Takes out of a product of slabs what the standard method knows of it (docs/theory/projectors.md)."""
