"""The kernels, as Numba compiles them. Importing any of these modules loads it.

=====================================  =====================================================
Modules                                Job
=====================================  =====================================================
`to_faces`, `spreading`                The kernels that size and fill the rings
`at_slots`, `in_elements`, `on_faces`  Those of the quadrature
`arcs`, `cell`, `terms`                What they share
`formulas`                             Makes the integral's own formulas callable from them
`lanes`, `elementary`                  Arithmetic on sixteen quadrature points at once
=====================================  =====================================================
"""
