"""The costly steps of the integral as machine code, for large solid models.

The formulas are those that NumPy evaluates for smaller models; only the loops are written again.

==============  ===================================================================
Module          Job
==============  ===================================================================
`searches`      Hands the obstacles and the domain to the kernels
`quadrature`    Likewise the quadrature. Start reading here
`tables`        The data that they read
`source`        The kernels, in Python for Numba
`machine_code`  Compiles them once, keeps them on disk, and calls them
==============  ===================================================================
"""
