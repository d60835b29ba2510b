"""All that the solve of one patch needs of the model. It is small, and can be sent to another process."""

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.frozen import frozen
from weldpeak.patches.coarse_solution import Stored
from weldpeak.patches.fine_mesh import FineMesh
from weldpeak.patches.grading import Focus, graded
from weldpeak.patches.patch import Patch
from weldpeak.patches.tetrahedra import Tetrahedra


@frozen
class FreeFaces:
    """The faces of the model's surface that belong to a patch.

    Attributes
    ----------
    elements : (faces,)
    corners : (faces, 4)
        Both as indices in the mesh.
    normals : (faces, 3)
    parities : (faces, sets)
    is_supported : (faces,)
        Whether contact acts on it, or a support that is no plane of symmetry.
    smooth_labels : (faces,)
        Faces share theirs unless a sharp edge lies between them.
    """

    elements: Ints
    corners: Ints
    normals: Floats
    parities: Ints
    is_supported: Bools
    smooth_labels: Ints


@frozen
class Piece:
    patch: Patch
    unrefined: Tetrahedra
    focus: Focus
    faces: FreeFaces
    stored: Stored

    def refined(self) -> FineMesh:
        return FineMesh.of(self.patch, graded(self.unrefined, self.focus))
