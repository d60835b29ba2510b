"""A joint in three dimensions: its extent, its supports, and its mesh of ten-node tetrahedra.

Netgen is loaded only when a shape is asked for, since a deck for Ansys needs none.
"""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.errors import SettingsError
from weldpeak.fem.conditions import AXES, Support
from weldpeak.fem.errors import MeshError
from weldpeak.frozen import frozen
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.layouts import Layout, Spot, held, layout_of

if TYPE_CHECKING:
    from weldpeak.fem.shapes import CadShape
    from weldpeak.fem.solid_mesh import SolidMesh

SLAB_ELEMENTS = 14  # along the weld of a joint in plane strain, as in Giacomini's calibration
MAX_ELEMENTS = 250_000
_ELEMENTS_PER_NOTCH_SIZE = 3.2  # the PSM's rule a/d >= 3, with room for a mesher's rounding
# Over the element size at the smallest notch.
_LARGEST_AT_NOTCH = 1.5
_LARGEST_ANYWHERE = 2.4
_GRADING = 0.15


@frozen
class Solid:
    """A joint and the size of its elements.

    Attributes
    ----------
    joint : Joint
    size : float
        The element size d at the smallest notch, in mm.
    """

    joint: Joint
    size: float

    @classmethod
    def of(cls, joint: Joint, size: float | None = None) -> "Solid":
        """Choose the element size, unless it is given.

        Parameters
        ----------
        joint : Joint
        size : float, optional
            In mm. By default about the largest that the Peak Stress Method allows, to two digits.

        Returns
        -------
        Solid
        """
        if not size:
            by_rule = layout_of(joint).least_size / _ELEMENTS_PER_NOTCH_SIZE
            size = float(f"{by_rule:.2g}")
        return cls(joint, size)

    @cached_property
    def layout(self) -> Layout:
        """The joint's section in the xy plane."""
        return layout_of(self.joint)

    @property
    def depths(self) -> tuple[float, float]:
        """The range of z in mm. A prism of finite width is halved; a gusset is not, as its hot spot is at z = 0."""
        half_width = self.joint.width / 2
        if self.joint.kind == "gusset":
            return -half_width, half_width
        return 0, half_width or SLAB_ELEMENTS * self.size

    @property
    def supports(self) -> list[Support]:
        """Those of the layout, and those along z."""
        near, far = self.depths
        if self.joint.kind == "tube":
            along_z = []
        elif self.joint.kind == "gusset":
            along_z = [held("z", x=0, y=0, z=near)]
        elif self.joint.width:
            along_z = [held("z", z=0)]  # a plane of symmetry
        else:
            along_z = [held("z", z=0), held("z", z=far)]  # plane strain
        return self.layout.supports + along_z

    def held(self, points: Floats) -> Bools:
        """Find what the supports hold.

        Parameters
        ----------
        points : ndarray, shape (n, 3)
            In mm.

        Returns
        -------
        ndarray of bool, shape (n, 3)
            Whether each point is held along x, y and z.
        """
        is_held = np.zeros((len(points), 3), bool)
        for support in self.supports:
            is_held[support.holds(points)] |= [axis in support.held for axis in AXES]
        return is_held

    def describe(self) -> list[str]:
        """Say enough to load and hold the geometry in another program.

        Returns
        -------
        list of str
            One for each support, then one for the load.
        """
        layout = self.layout
        components = []
        for axis, factors in zip(AXES, layout.traction, strict=True):
            named = zip(factors, ("", " x", " y", " z"), strict=True)
            terms = [f"{factor:+.8g}{name}" for factor, name in named if factor]
            if terms:
                components.append(f"t{axis} = {' '.join(terms)}")
        load = f"traction {', '.join(components)} MPa at {AXES[layout.loaded_axis]} = {layout.loaded_at:g}"
        return [*map(str, self.supports), load]

    def gusset_corners(self) -> tuple[Floats, Floats]:
        """Give the corners of a gusset and of the weld round it, in mm.

        Returns
        -------
        weld : ndarray, shape (8, 3)
            Four on the plate, then the four above them on the attachment.
        attachment : ndarray, shape (2, 3)
            Its lowest and highest corner above the weld.
        """
        toe_x, toe_y = self.layout.notches["toe"].tip
        top_x, top_y = self.layout.notches["attachment toe"].tip
        side = self.joint.attachment / 2
        height = max(y for _, y in self.layout.outline)
        weld = _rectangle(toe_x, toe_y, side + self.joint.leg) + _rectangle(top_x, top_y, side)
        attachment = [(0, top_y, -side), (top_x, height, side)]
        return np.array(weld), np.array(attachment)

    def shape(self) -> "CadShape":
        """Build the geometry.

        Returns
        -------
        CadShape
            A new one at each call.
        """
        from weldpeak.fem import shapes

        near, far = self.depths
        if self.joint.kind == "gusset":
            weld, attachment = self.gusset_corners()
            plate = shapes.box((0, 0, near), (self.layout.loaded_at, self.joint.plate / 2, far))
            return plate + shapes.lofted(weld[:4], weld[4:]) + shapes.box(*attachment.tolist())
        face = shapes.polygon(self.layout.outline)
        if self.joint.kind == "tube":
            return shapes.revolved(face)
        if self.layout.hole:
            face = face - shapes.polygon(self.layout.hole[::-1])
        return shapes.extruded(face, far)

    def write_step(self, path: Path) -> None:
        """Write the geometry as a STEP file.

        Parameters
        ----------
        path : Path
        """
        from weldpeak.fem import shapes

        shapes.write_step(self.shape(), path)

    def mesh(self, largest: float | None = None, grading: float = _GRADING) -> "SolidMesh":
        """Mesh the joint, finest along its notches.

        Parameters
        ----------
        largest : float, optional
            The largest element in mm; by default 2.4 times `size`.
        grading : float
            How fast elements may grow away from the notches, from 0 (not at all) to 1.

        Returns
        -------
        SolidMesh

        Raises
        ------
        SettingsError
            If the mesh would be too large, or Netgen fails.
        """
        from weldpeak.fem.shapes import edges_of
        from weldpeak.fem.solid_mesh import estimate_elements, mesh_solid

        shape = self.shape()
        largest = largest or _LARGEST_ANYWHERE * self.size
        edge_sizes = []
        for edge in edges_of(shape):
            if notch_size := self._size_at(edge):
                in_proportion = self.size * notch_size / self.layout.least_size
                edge_sizes.append((edge, min(in_proportion, largest, _LARGEST_AT_NOTCH * self.size)))
        estimate = estimate_elements(shape, edge_sizes, largest, grading)
        if estimate > MAX_ELEMENTS:
            raise SettingsError(
                f"this joint needs about {estimate:,.0f} elements of {self.size:g} mm; the limit is "
                f"{MAX_ELEMENTS:,}. Give a larger --size or a smaller joint, or write a deck for Ansys."
            )
        try:
            return mesh_solid(shape, edge_sizes, largest, grading)
        except MeshError as error:
            raise SettingsError(f"Netgen cannot mesh this joint at {self.size:g} mm. Give a smaller --size.") from error

    def on_notch(self, points: Floats, tip: Spot, tolerance: float = 1e-6) -> Bools:
        """Find the points on the line of a notch.

        Parameters
        ----------
        points : ndarray, shape (n, 3)
            In mm.
        tip : (x, y)
            The notch's place in the layout.
        tolerance : float
            How far from the line a point may lie, in mm.

        Returns
        -------
        ndarray of bool, shape (n,)
        """
        x, y, z = points.T
        if self.joint.kind == "tube":
            x = np.hypot(x, z)
        elif self.joint.kind == "gusset":  # its sides map onto its end, as the weld runs all round
            x = np.maximum(x, np.abs(z) + (self.joint.length - self.joint.attachment) / 2)
        return np.hypot(x - tip[0], y - tip[1]) < tolerance

    def _size_at(self, edge: "CadShape") -> float:
        """The size a of the notch along which this edge runs; 0 if there is none."""
        from weldpeak.fem.shapes import ends_and_middle

        points = ends_and_middle(edge)
        for notch in self.layout.notches.values():
            if self.on_notch(points, notch.tip).all():
                return notch.size
        return 0


def _rectangle(length: float, y: float, half_width: float) -> list[tuple[float, float, float]]:
    return [(0, y, half_width), (length, y, half_width), (length, y, -half_width), (0, y, -half_width)]
