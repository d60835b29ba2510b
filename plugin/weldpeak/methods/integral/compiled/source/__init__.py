"""The kernels, as Numba compiles them. Importing any of these modules loads it.

=====================================  =====================================================
Modules                                Job
=====================================  =====================================================
`at_slots`, `in_elements`, `on_faces`  The kernels
`cell`, `terms`                        What those for elements and faces share
`formulas`                             Makes the integral's own formulas callable from them
`lanes`, `elementary`, `vectors`       Arithmetic on sixteen quadrature points at once
`compiler`                             Numba's options, and the entry to a kernel
=====================================  =====================================================
"""
