"""The Peak Stress Method: the stress at a notch-tip node of a coarse mesh, times a calibrated constant, gives K.

`formulas` and `constants` hold the method as published, and `profile` constants for other solvers. `rules` says where
they hold, `details` what is shown, and `method` puts them together.
"""
