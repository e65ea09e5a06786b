"""What a method provides, and what it is given (docs/development.md)."""
