"""A joint as a CalculiX deck, on Netgen's mesh."""

import numpy as np

from weldpeak.arrays import Floats, Ints, norm
from weldpeak.fatigue.curves import METALS
from weldpeak.model.elements import element, quadrature
from weldpeak.model.shapes import Shape
from weldpeak.tools.joints.layouts import Layout
from weldpeak.tools.joints.solid import Solid


def calculix_deck(solid: Solid) -> str:
    _, points, cells = solid.mesh()
    metal, forces = METALS[solid.joint.material], _nodal_forces(points, cells, solid.layout)
    lines = [
        f"** weldpeak joint: {solid.joint}. Units: mm, N, MPa.",
        "*NODE,NSET=NALL",
        *(f"{number},{x:.12e},{y:.12e},{z:.12e}" for number, (x, y, z) in enumerate(points.tolist(), 1)),
        "*ELEMENT,TYPE=C3D10,ELSET=EALL",
        *(",".join(map(str, [number, *nodes])) for number, nodes in enumerate((cells + 1).tolist(), 1)),
        *("*MATERIAL,NAME=METAL", "*ELASTIC", f"{metal.youngs_modulus},{metal.poisson}"),
        *("*SOLID SECTION,ELSET=EALL,MATERIAL=METAL", "*STEP", "*STATIC", "*BOUNDARY"),
        *(f"{node + 1},{axis + 1},{axis + 1}" for node, axis in np.argwhere(solid.held(points)).tolist()),
        "*CLOAD",
        *(f"{node + 1},{axis + 1},{forces[node, axis]:.12e}" for node, axis in np.argwhere(forces).tolist()),
        *("*NODE FILE", "U", "*EL FILE", "S", "*END STEP"),
    ]
    return "\n".join(lines) + "\n"


def _nodal_forces(points: Floats, cells: Ints, layout: Layout) -> Floats:
    topology, face = Shape.TETRAHEDRON.topology, element(Shape.TRIANGLE, True)
    columns = [[*corners, *(4 + edge for edge in topology.edges_round(corners))] for corners in topology.faces]
    faces = cells[:, columns].reshape(-1, 6)
    faces = faces[np.all(points[faces, layout.loaded_axis] > layout.loaded_at - 1e-6, axis=1)]
    at, weights = quadrature(Shape.TRIANGLE, 6)
    areas = norm(np.cross(*(slopes @ points[faces] for slopes in face.derivatives(at)))) * weights
    tractions = layout.traction[:, 0] + face.values(at) @ points[faces] @ layout.traction[:, 1:].T
    forces = np.zeros_like(points)
    np.add.at(forces, faces, np.einsum("pn,fp,fpd->fnd", face.values(at), areas, tractions))
    return forces
