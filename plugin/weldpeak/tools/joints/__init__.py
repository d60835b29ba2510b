"""Standard joints from their dimensions: their decks for other solvers, weldpeak's own solves, and calibration."""
