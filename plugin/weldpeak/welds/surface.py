"""The free surface of a mesh, as faces joined by half-edges.

A *half-edge* is one side of one face, with a direction. Half-edge ``4 * f + k`` runs from corner k of face f to
the next, anticlockwise as seen from the air, so ``half // 4`` is its face. The adjoining face has a half-edge
between the same nodes in the other direction: its *twin*. The fourth half-edge of a triangle has no length.

A plane model's outline is extruded into a strip of faces, so that one set of algorithms serves 2D and 3D.
"""

import contextlib
from functools import cached_property

import numpy as np

from weldpeak.arrays import (
    Bools,
    Floats,
    Ints,
    components,
    dot,
    group_argmin,
    in_order,
    matches,
    norm,
    numbered,
    ranks,
    unit,
)
from weldpeak.cores import in_parts
from weldpeak.frozen import frozen
from weldpeak.kernels import Kernel, NoKernelError, either
from weldpeak.model.links import Links
from weldpeak.model.rays import RayCaster
from weldpeak.welds.face_planes import Planes

# A face within this angle of another lies against it, across a closed crack, and has no material between them.
_TOUCHING_DEG = 3
_LEAST_VOLUME = 1e-4  # of area^1.5: a closed crack inside a body encloses no more than rounding

_PAIR = Kernel(f"{__package__}.edge_kernels", "pair_plain_edges", uses=("model/links.py",))
_JOIN_BODIES = Kernel(f"{__package__}.edge_kernels", "join_bodies")


@frozen
class Surface:
    """The outside of a mesh. Lengths are in mm.

    Attributes
    ----------
    points : (nodes, 3) float
        The mesh's nodes; in a plane model followed by their raised copies.
    corners : (faces, 4) int
        Indices into `points`, anticlockwise as seen from the air. A triangle repeats its first corner.
    midsides : (faces, 4) int
        The midside node of each half-edge, or -1.
    elements : (faces,) int
        The index of each face's element.
    centres : (faces, 3) float
        The centres of those elements.
    is_plane : bool
        Whether this is the extruded outline of a plane model.
    mismatched_nodes : int array
        One node of each face that was left out as joined to faces of another pattern.
    is_large : bool
        Whether the mesh repays the kernels.
    """

    points: Floats
    corners: Ints
    midsides: Ints
    elements: Ints
    centres: Floats
    is_plane: bool
    mismatched_nodes: Ints
    is_large: bool

    @cached_property
    def origins(self) -> Ints:
        """(half-edges,) int: the node at which each starts."""
        return self.corners.ravel()

    @cached_property
    def targets(self) -> Ints:
        """(half-edges,) int: the node at which each ends."""
        return np.roll(self.corners, -1, axis=1).ravel()

    @cached_property
    def corner_counts(self) -> Ints:
        """(faces,) int: 3 for a triangle, 4 for a quadrilateral."""
        return np.where(self.corners[:, 3] == self.corners[:, 0], 3, 4)

    @cached_property
    def _planes(self) -> Planes:
        return either(Planes.by_kernel, Planes.of, self.is_large)(self.points, self.corners, self.midsides)

    @property
    def area_normals(self) -> Floats:
        """(faces, 3) float: outward normals whose length is the face's area in mm^2, by its corners."""
        return self._planes.area_normals

    @property
    def normals(self) -> Floats:
        """(faces, 3) float: outward unit normals, by the corners."""
        return self._planes.normals

    @property
    def is_flat(self) -> Bools:
        """(faces,) bool: whether all of each face's nodes lie in one plane."""
        return self._planes.is_flat

    @cached_property
    def twins(self) -> Ints:
        """(half-edges,) int: the half-edge that runs back along each on the adjoining face, or -1."""
        node_count = len(self.points)
        twins = self.plain_twins.copy()
        unsettled = np.flatnonzero((twins < 0) & (self.origins != self.targets))
        origins = self.origins[unsettled].astype(np.int64)
        targets = self.targets[unsettled].astype(np.int64)
        forward, backward = matches(origins * node_count + targets, targets * node_count + origins)
        halves = unsettled[forward]
        partners = unsettled[backward]
        twins[halves] = partners

        # Where more than two faces meet, each continues into the next one round the material.
        has_several = np.bincount(forward)[forward] > 1
        halves = halves[has_several]
        partners = partners[has_several]
        into_partner = self.across(partners)
        below_face = -dot(into_partner, self.normals[halves // 4])
        along_face = dot(into_partner, self.across(halves))
        material_angles = np.arctan2(below_face, along_face)
        nearest = group_argmin(halves, (material_angles - np.radians(_TOUCHING_DEG)) % (2 * np.pi))
        twins[halves[nearest]] = partners[nearest]
        return twins

    @cached_property
    def plain_twins(self) -> Ints:
        """(half-edges,) int: those `twins` that a kernel settles, as nothing else shares their edge; else -1."""
        twins = np.full(len(self.origins), -1)
        if self.is_large:
            with contextlib.suppress(NoKernelError):
                links = Links.of(self.corners, len(self.points))
                in_parts(
                    lambda part: _PAIR(self.origins, self.targets, links, part.start, part.stop, twins), len(twins)
                )
        return twins

    @cached_property
    def rays(self) -> RayCaster:
        """Casts rays through one body to its surface."""
        return RayCaster(self.points, self.corners, self.normals, self.is_large)

    @cached_property
    def bodies(self) -> Ints:
        """(faces,) int: the connected piece of the surface that each belongs to, counted from 0."""
        return numbered(either(self._lowest_nodes_by_kernel, self._lowest_nodes, self.is_large)())[1]

    def _lowest_nodes(self) -> Ints:
        return components(self.origins, self.targets, len(self.points))[self.corners[:, 0]]

    def _lowest_nodes_by_kernel(self) -> Ints:
        lowest_nodes = np.empty(len(self.corners), np.int32)
        _JOIN_BODIES(self.corners, np.arange(len(self.points), dtype=np.int32), lowest_nodes)
        return lowest_nodes

    @cached_property
    def volumes(self) -> Floats:
        """(pieces,) float: what each of those encloses, in mm^3; 0 for a cavity or a crack."""
        first_corners = self.points.take(self.corners[:, 0], 0)
        first_faces = np.full(self.bodies.max(initial=-1) + 1, len(self.bodies))
        np.minimum.at(first_faces, self.bodies, np.arange(len(self.bodies)))
        offsets = first_corners - first_corners[first_faces].take(self.bodies, 0)
        # By the divergence theorem this is three times the volume, and negative for a cavity.
        volumes = np.bincount(self.bodies, dot(offsets, self.area_normals))
        areas = np.bincount(self.bodies, norm(self.area_normals))
        return np.where(volumes > _LEAST_VOLUME * areas**1.5, volumes / 3, 0)

    @cached_property
    def edges(self) -> Ints:
        """(edges,) int: of each pair of twins, the earlier."""
        return np.flatnonzero(self.twins > np.arange(len(self.twins), dtype=np.int32))

    @cached_property
    def edge_faces(self) -> tuple[Ints, Ints]:
        """(edges,) int, twice: the face of each of the `edges`, and that of its twin."""
        return self.edges // 4, self.twins.take(self.edges) // 4

    @cached_property
    def edge_cosines(self) -> Floats:
        """(edges,) float: of the angle between the normals of the two faces at each of the `edges`."""
        return dot(*(self.normals.take(faces, 0) for faces in self.edge_faces))

    def faces_of(self, elements: Ints) -> tuple[Ints, Ints]:
        """Every face of these elements: the position of its element among them, ascending, and the face."""
        firsts, faces = self._by_element
        starts = firsts.take(elements, mode="clip")
        counts = firsts.take(elements + 1, mode="clip") - starts
        return np.repeat(np.arange(len(elements)), counts), faces[np.repeat(starts, counts) + ranks(counts)]

    @cached_property
    def _by_element(self) -> tuple[Ints, Ints]:
        """Where each element's faces start among all in the order of their elements; and those."""
        return np.cumsum(np.append(0, np.bincount(self.elements)), dtype=np.int32), in_order(self.elements)[1]

    def nodes_of(self, points: Ints) -> Ints:
        """The mesh's nodes for indices into `points`: in a plane model, the originals of the raised copies."""
        return points % (len(self.points) // 2) if self.is_plane else points

    def following(self, halves: Ints, step: int = 1) -> Ints:
        """Step round the faces of half-edges.

        Parameters
        ----------
        halves : int array
        step : int
            1 for the next half-edge, -1 for the one before.

        Returns
        -------
        int array
            Half-edges of the same faces, in the shape of `halves`.
        """
        side = halves % 4
        return halves - side + (side + step) % self.corner_counts[halves // 4]

    def starts(self, halves: Ints) -> Floats:
        """Locate the starts of half-edges.

        Parameters
        ----------
        halves : (n,) int

        Returns
        -------
        (n, 3) float
            In mm.
        """
        return self.points.take(self.origins[halves], 0)

    def chords(self, halves: Ints) -> Floats:
        """Give the straight vectors from the start of half-edges to their end.

        Parameters
        ----------
        halves : (n,) int

        Returns
        -------
        (n, 3) float
            In mm.
        """
        return self.points.take(self.targets[halves], 0) - self.starts(halves)

    def across(self, halves: Ints) -> Floats:
        """Give the directions in which faces extend from their half-edges.

        Parameters
        ----------
        halves : (n,) int

        Returns
        -------
        (n, 3) float
            Unit vectors in each face's plane, normal to the chord and pointing into the face.
        """
        return unit(np.cross(self.normals.take(halves // 4, 0), self.chords(halves)))

    def middles(self, halves: Ints) -> Floats:
        """Locate the middles of half-edges.

        Parameters
        ----------
        halves : (n,) int

        Returns
        -------
        (n, 3) float
            In mm: the midside node, or without one the middle of the chord.
        """
        midsides = self.midsides.ravel()[halves]
        straight = self.starts(halves) + self.chords(halves) / 2
        return np.where(midsides[:, None] >= 0, self.points.take(midsides, 0), straight)

    def lengths(self, halves: Ints) -> Floats:
        """Measure the arc length of half-edges.

        Huygens's rule for a circular arc gives it as (4 s - c) / 3, with c the chord and s the sum of the chords
        of the arc's two halves.

        Parameters
        ----------
        halves : (n,) int

        Returns
        -------
        (n,) float
            In mm.
        """
        chords = self.chords(halves)
        to_middle = self.middles(halves) - self.starts(halves)
        by_the_middle = norm(to_middle) + norm(chords - to_middle)
        return (4 * by_the_middle - norm(chords)) / 3

    def depths(self, halves: Ints) -> Floats:
        """Measure how far each face reaches from its half-edge.

        Parameters
        ----------
        halves : (n,) int

        Returns
        -------
        (n,) float
            In mm, normal to the chord, to the farthest corner.
        """
        offsets = self.points.take(self.corners.take(halves // 4, 0).T, 0) - self.starts(halves)
        return dot(offsets, self.across(halves)).max(axis=0, initial=0)
