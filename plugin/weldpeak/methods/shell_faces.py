"""Which face of which shell each station lies on, whatever method gives its stress."""

from typing import Any

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Ints, Texts, dot
from weldpeak.frozen import frozen, frozen_value
from weldpeak.notices import Code, Notice
from weldpeak.table import Details, Rows, StationTable
from weldpeak.welds.survey import Survey

SHELL = "shell"  # among a table's details
AVERAGED_AT_SEAMS = Notice(
    Code.AVERAGED_STRESS,
    "The file's stresses are averaged over the plates that meet at a node, so those at the seam are left out and a "
    "peak reads low. Write stress_top and stress_bottom as cell arrays.",
)


@frozen_value
class ShellValues:
    """Where a point of a weld between shells lies."""

    joint: str
    element: int
    face: str  # "top" or "bottom" of that element; a root lies under the fillet on that face
    is_assumed: bool  # whether the joint may be no weld


@frozen
class ShellFaces(Details):
    """The fields of `ShellValues` as arrays. The joint is "" on a solid."""

    joint: Texts
    element: Ints
    face: Texts
    is_assumed: Bools

    @classmethod
    def of(cls, survey: Survey) -> "ShellFaces":
        lines = survey.shells
        assert lines is not None
        count = len(survey.is_shell)
        faces = cls(reasons.filled(count), np.zeros(count, int), reasons.filled(count), np.zeros(count, bool))
        plates = lines.junctions.plates
        joints = lines.junctions.joints
        seams = lines.seams[lines.lines]
        faces.joint[lines.rows] = np.array([kind.value for kind in joints.kinds], object)[seams]
        faces.element[lines.rows] = plates.shells.element_numbers[lines.elements]
        is_top = dot(plates.normals[lines.elements], lines.face_normals) > 0
        faces.face[lines.rows] = np.array(["bottom", "top"], object)[is_top.astype(int)]
        faces.is_assumed[lines.rows] = joints.is_assumed[seams]
        return faces

    def point_fields(self, row: int) -> dict[str, Any]:
        return {SHELL: self.row_as(ShellValues, row)} if self.joint[row] else {}

    def summary(self, table: StationTable, row: int) -> Rows:
        if not self.joint[row]:
            return []
        joint = f"{self.joint[row]}{', assumed to be welded' * bool(self.is_assumed[row])}"
        return [("shell", f"{joint}; on the {self.face[row]} of element {self.element[row]}")]
