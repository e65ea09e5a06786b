"""Where work units run: worker processes, MPI, signals, cores and memory. It knows no physics."""
