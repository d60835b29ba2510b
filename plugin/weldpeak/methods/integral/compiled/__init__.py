"""The costly steps of the integral as machine code, for large solid models.

The formulas are those that NumPy evaluates for smaller models; only the loops are written again.

============  =====================================================
Module        Job
============  =====================================================
`searches`    Hands the obstacles and the domain to the kernels
`quadrature`  Likewise the quadrature. Start reading here
`tables`      The data that they read
`source`      The kernels, in Python for Numba
============  =====================================================
"""

from weldpeak.kernels import Kernel

_USES = "methods/integral/**/*.py", "mechanics/tip_fields.py", "model/*.py"


def kernel(module: str, name: str) -> Kernel:
    """The function `name` of a `module` in `source`."""
    return Kernel(f"{__name__}.source.{module}", name, _USES)
