"""From correlation matrices to the energies of states, for any method that samples such matrices."""
