"""Solves a joint on a coarse mesh, as a stand-in for the result of a commercial solver."""

from collections.abc import Sequence

import numpy as np

from weldpeak.fatigue.curves import METALS
from weldpeak.fem.solid import solve_supported
from weldpeak.tools.joints.layouts import Layout
from weldpeak.tools.joints.solid import Solid
from weldpeak.tools.joints.solved import Block, Solved

_SOLID187 = 187


def solve_solid(solid: Solid, also: Sequence[Layout] = (), **meshing: float) -> Solved:
    """Mesh and solve a joint with ten-node tetrahedra, which are stored as SOLID187.

    Parameters
    ----------
    solid : Solid
        Its own load gives the first result set.
    also : sequence of Layout
        The load of each gives a further set, on the same mesh and supports.
    **meshing
        `largest` and `grading`, as for `Solid.mesh`.

    Returns
    -------
    Solved
        With a selection of nodes for each notch, such as ``ATTACHMENT_TOE``.
    """
    mesh = solid.mesh(**meshing)
    metal = METALS[solid.joint.material]
    loads = [layout.load for layout in (solid.layout, *also)]
    solution = solve_supported(mesh, solid.supports, loads, youngs_modulus=metal.youngs_modulus, poisson=metal.poisson)
    held = solid.held(mesh.points)
    stresses = solution.stresses.reshape(len(loads), len(mesh.cells), -1)
    return Solved(
        title=str(solid.joint),
        points=mesh.points,
        blocks=[Block(_SOLID187, mesh.cells, stresses)],
        displacements=np.where(held, 0, solution.displacements),  # exact zeros, by which supports are recognised
        held=held,
        materials={1: (metal.youngs_modulus, metal.poisson)},
        selections={
            name.upper().replace(" ", "_"): np.flatnonzero(solid.on_notch(mesh.points, notch.tip))
            for name, notch in solid.layout.notches.items()
        },
    )
