"""The notch integral: K1, K2, K3 and T from the displacements in a ring round the line, without calibration.

`evaluation` and the modules that it draws on hold the integral itself. `intensities` runs it where its assumptions
hold, `exclusions` says why not elsewhere, `details` what is shown, and `method` puts them together.
"""
