"""A joint in three dimensions: its extent, its supports, and its mesh of ten-node tetrahedra by Netgen."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.errors import SettingsError
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.layouts import Layout, Spot, Support, held, layout_of

SLAB_ELEMENTS = 14  # along the weld, as in Giacomini's calibration
MAX_ELEMENTS = 250_000
_GROWTH, _GRADING = 2.4, 0.15  # from the size at the notches to the largest, and how slowly
_FROM_NETGEN = [0, 2, 1, 3, 5, 7, 4, 6, 9, 8]  # also turns its left-handed elements round


@dataclass(frozen=True, eq=False)
class Solid:
    joint: Joint
    size: float  # of the elements at the notches

    @classmethod
    def of(cls, joint: Joint, size: float | None = None) -> "Solid":
        """By default the size keeps a/d at 3, with room for a mesher's rounding."""
        return cls(joint, size or float(f"{layout_of(joint).least_size / 3.2:.2g}"))

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.joint)

    @property
    def depths(self) -> tuple[float, float]:
        """The range of z. A prism of finite width is halved; a gusset is not, as its hot spot lies in the middle."""
        width = self.joint.width
        return (-width / 2, width / 2) if self.joint.kind == "gusset" else (0, width / 2 or SLAB_ELEMENTS * self.size)

    @property
    def supports(self) -> list[Support]:
        near, far = self.depths
        extra = {"tube": [], "gusset": [held("z", x=0, y=0, z=near)]}
        return self.layout.supports + extra.get(
            self.joint.kind, [held("z", z=0)] + [held("z", z=far)] * (not self.joint.width)
        )

    def held(self, points: Floats) -> Bools:
        return np.any(
            [np.outer(one.holds(points), [axis in one.held for axis in "xyz"]) for one in self.supports], axis=0
        )

    def describe(self) -> list[str]:
        """Enough to load and hold the geometry in another program."""
        layout = self.layout
        terms = (
            f"t{axis} = "
            + " ".join(
                f"{factor:+.8g}{name}" for factor, name in zip(row, ("", " x", " y", " z"), strict=True) if factor
            )
            for axis, row in zip("xyz", layout.traction, strict=True)
            if row.any()
        )
        return [
            *map(str, self.supports),
            f"traction {', '.join(terms)} MPa at {'xy'[layout.loaded_axis]} = {layout.loaded_at:g}",
        ]

    def gusset_corners(self) -> tuple[Floats, Floats]:
        """The eight corners of the weld, and two of the attachment."""
        joint, (toe, top) = self.joint, (self.layout.notches[name].tip for name in ("toe", "attachment toe"))
        side, height = joint.attachment / 2, max(y for _, y in self.layout.outline)
        rings = [[(0, y, z), (x, y, z), (x, y, -z), (0, y, -z)] for (x, y), z in ((toe, side + joint.leg), (top, side))]
        return np.reshape(rings, (8, 3)), np.array([(0, top[1], -side), (top[0], height, side)])

    def shape(self) -> Any:
        from netgen import occ

        near, far = self.depths
        if self.joint.kind == "tube":
            return polygon(self.layout.outline).Revolve(occ.Axis((0, 0, 0), occ.Y), 360)
        if self.joint.kind == "gusset":
            weld, attachment = self.gusset_corners()
            plate = occ.Box((0, 0, near), (self.layout.loaded_at, self.joint.plate / 2, far))
            return (
                plate + occ.ThruSections([_wire(weld[:4]), _wire(weld[4:])]) + occ.Box(*map(tuple, attachment.tolist()))
            )
        face = polygon(self.layout.outline)
        return (face - polygon(self.layout.hole[::-1]) if self.layout.hole else face).Extrude(far, occ.Z)

    def write_step(self, path: Path) -> None:
        path.touch()  # raises, as OpenCASCADE would not, if the place is forbidden
        self.shape().WriteStep(str(path))

    def mesh(self, largest: float | None = None, grading: float = _GRADING) -> tuple[Any, Floats, Ints]:
        """Netgen's mesh, and its points and cells in Ansys's node order."""
        from netgen import meshing, occ

        shape, least = self.shape(), self.layout.least_size
        largest, estimate = largest or _GROWTH * self.size, 0.0
        for edge in shape.edges:
            if size := self._size_at(edge):
                edge.maxh = min(self.size * size / least, largest, 1.5 * self.size)
                estimate += 8 / grading * edge.mass / edge.maxh
        estimate += 4 * abs(shape.mass) / largest**3
        if estimate > MAX_ELEMENTS:
            raise SettingsError(
                f"this joint needs about {estimate:,.0f} elements of {self.size:g} mm; the limit is "
                f"{MAX_ELEMENTS:,}. Give a larger --size or a smaller joint, or write a deck for Ansys."
            )
        try:
            mesh = occ.OCCGeometry(shape).GenerateMesh(maxh=largest, grading=grading)
        except meshing.NgException as error:
            raise SettingsError(f"Netgen cannot mesh this joint at {self.size:g} mm. Give a smaller --size.") from error
        mesh.SecondOrder()
        return mesh, np.array(mesh.Coordinates()), mesh.Elements3D().NumPy()["nodes"][:, _FROM_NETGEN].astype(int) - 1

    def on_notch(self, points: Floats, tip: Spot, tolerance: float = 1e-6) -> Bools:
        x, y, z = points.T
        if self.joint.kind == "gusset":
            x = np.maximum(x, np.abs(z) + (self.joint.length - self.joint.attachment) / 2)
        return np.hypot((np.hypot(x, z) if self.joint.kind == "tube" else x) - tip[0], y - tip[1]) < tolerance

    def _size_at(self, edge: Any) -> float:
        first, last = edge.parameter_interval
        points = np.array([tuple(edge.Value(first + share * (last - first))) for share in (0, 0.5, 1)])
        return next((notch.size for notch in self.layout.notches.values() if self.on_notch(points, notch.tip).all()), 0)


def polygon(corners: list[Spot]) -> Any:
    """A face in the xy plane."""
    from netgen import occ

    return occ.Face(_wire(np.pad(corners, ((0, 0), (0, 1)))))


def _wire(corners: Floats) -> Any:
    from netgen import occ

    points = [occ.Pnt(*corner) for corner in corners.tolist()]
    return occ.Wire([occ.Segment(*pair) for pair in zip(points, points[1:] + points[:1], strict=True)])
