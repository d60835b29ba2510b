"""The methods of the design codes, which take the plate's stress without the notch's own peak.

`read_out` reads the model at the IIW's distances from a toe, `toes` picks the flank and the direction, `details` says
what is shown, and `method` holds the hot-spot, the structural and the nominal stress.
"""
