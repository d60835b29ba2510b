"""Standard joints from their dimensions: their decks for other solvers, weldpeak's own solves, and calibration.

A `joint.Joint` holds the dimensions, a `layouts.Layout` draws them in the plane, and a `solid.Solid` extends that to
three dimensions. From these come decks (`apdl`, `calculix`), a coarse result (`solver`, `rst_writer`), and reference
values on fine meshes (`reference`, `local`).
"""
