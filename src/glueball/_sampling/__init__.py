"""What every method samples with: random streams, Markov chains, and the lightest states."""
