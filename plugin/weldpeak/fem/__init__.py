"""Meshing by Netgen and linear elastic solves by NGSolve. No other package imports either.

Arguments and results are NumPy arrays in mm, N and MPa. Stresses have six components: xx, yy, zz, xy, yz, xz.

=============  ==========================================================  =======
Module         Job                                                         Loads
=============  ==========================================================  =======
`conditions`   Supports, loads and kinds of edge, as plain data            nothing
`errors`       What can go wrong                                           nothing
`shapes`       Solids from corners, and their STEP files                   Netgen
`solid_mesh`   Ten-node tetrahedra in such a solid                         Netgen
`plane_mesh`   Triangles in a plane outline, and stresses at given points  NGSolve
`plane`        Solves on those triangles                                   NGSolve
`solid`        Solves on the tetrahedra                                    NGSolve
`elasticity`   Strain, Hooke's law and factorising, for the two above      NGSolve
`cut_out`      Solves on tetrahedra that are cut out of a larger model     NGSolve
=============  ==========================================================  =======

NGSolve takes longer to load than a small model takes to assess. So this file imports none of the modules, and a
caller imports the lower seven only when it is about to mesh or solve.
"""
