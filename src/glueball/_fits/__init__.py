"""From ratios and energies to multiplicities, masses and GeV."""
