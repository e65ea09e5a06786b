"""The census: counts states, approximately, by the force on a boundary (docs/theory/census.md)."""
