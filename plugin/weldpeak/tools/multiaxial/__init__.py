"""The parent metal under a multiaxial load, by a critical plane."""
