"""`work.Quadrature` as machine code, for large solid models.

The formulas are those that NumPy evaluates for smaller models; only the loops are written again.

==============  ===================================================================
Module          Job
==============  ===================================================================
`quadrature`    Hands whole lines to the kernels, side by side. Start reading here
`tables`        The data that they read
`source`        The kernels, in Python for Numba
`machine_code`  Compiles them once, keeps them on disk, and calls them
==============  ===================================================================
"""
