"""From one correlator to one energy."""
