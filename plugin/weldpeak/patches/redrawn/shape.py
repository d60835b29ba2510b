"""The shape of the model and its added fillets within a box. Lengths are in mm."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from weldpeak.arrays import Bools, Floats, Ints, dot, flags, group_mean, groups, norm, rows, stacked, unit
from weldpeak.frozen import frozen
from weldpeak.model.rays import RayCaster
from weldpeak.model.sampling import Sampler
from weldpeak.welds import touching
from weldpeak.welds.beads import BASE_TOE, sharpening_gaps
from weldpeak.welds.bonds import Tie
from weldpeak.welds.sheets import Sheets
from weldpeak.welds.survey import Survey

ON_A_FACE = 0.01  # mm

_SAMPLES_PER_SIDE = 5  # of an element's face
_SAMPLE_SPACING = 0.8  # mm, on an added fillet
_MOST_SAMPLES_PER_SIDE = 40
_FLAT = 1e-3  # between two unit normals
_SLIT_SLACK = 0.03  # of a triangle's size: what its being flat takes it off a curved slit
_RIM = 1.0  # mm: half the height of the face that marks a root's tip under its plate


@frozen
class Box:
    """Its `centre` (3,), its `axes` (3, 3) as rows, and its `half_sizes` (3,) along them."""

    centre: Floats
    axes: Floats
    half_sizes: Floats

    @property
    def radius(self) -> float:
        return float(norm(self.half_sizes))

    def outside_by(self, points: Floats) -> Floats:
        """(...,): negative for `points` (..., 3) within it."""
        return (np.abs((points - self.centre) @ self.axes.T) - self.half_sizes).max(axis=-1)


@frozen
class Face:
    """A smooth face, known by `points` (n, 3) on it, at most `spacing` apart, and its `normals` there."""

    points: Floats
    normals: Floats
    spacing: float

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)

    @cached_property
    def is_flat(self) -> bool:
        return bool(np.abs(self.normals - self.normals[0]).max() < _FLAT)

    @cached_property
    def least_radius(self) -> float:
        """Of its curvature, roughly."""
        if self.is_flat:
            return np.inf
        chosen = slice(None, None, len(self.points) // 200 + 1)
        distances = norm(self.points[chosen, None] - self.points[chosen])
        turns = norm(self.normals[chosen, None] - self.normals[chosen])
        return float(1 / max(np.max(turns / np.maximum(distances, 3 * self.spacing)), 1e-9))

    def distances(self, places: Floats) -> Floats:
        """(n,): from `places` (n, 3) to the nearest of its points."""
        return self._tree.query(places)[0]

    def heights(self, places: Floats) -> Floats:
        """(n,): of `places` (n, 3) above it, or above its continuation."""
        if self.is_flat:
            return (places - self.points.mean(axis=0)) @ unit(self.normals.mean(axis=0))
        nearest = self._tree.query(places)[1]
        return dot(places - self.points[nearest], self.normals[nearest])


class Shape:
    """Of the surveyed model within a `box`. `sheets` are those of its surface; the `lines` are to be assessed."""

    def __init__(self, survey: Survey, sheets: Sheets, box: Box, lines: Ints) -> None:
        self.box = box
        self.sheets = sheets
        self._bonds = survey.welds.bonds
        beads = stacked(
            [sharpening_gaps(survey.welds, survey.sizes, lines), *([survey.added.beads] if survey.added else [])]
        )
        beads = rows(beads, beads.near(box.centre, box.radius))
        # A plate whose fillet lies outside the box stays fused, as in the model that gives its loads.
        is_outside = box.outside_by(beads.prisms[:, :, BASE_TOE]).min(axis=1) > 0
        is_cut_off = np.isin(beads.lines, beads.lines[~is_outside], invert=True)
        self._beads = replace(beads, slits=np.where(is_cut_off[:, None, None, None], np.nan, beads.slits))
        surface = sheets.surface
        corners = surface.points[surface.corners]
        reach = norm(np.ptp(corners, axis=1))
        self._near = np.flatnonzero(box.outside_by(corners).min(axis=1) < reach)
        self.sampler = Sampler.round(survey.model, box.centre[None], max(box.radius, reach[self._near].max()))

    @cached_property
    def faces(self) -> list[Face]:
        """All that bound material or a slit; the largest first."""
        return [*self._of_the_model(), *self._of_the_fillets()]

    def is_added(self, points: Floats) -> Bools:
        """(n,): whether each of `points` (n, 3) lies in an added fillet."""
        return self._beads.holds(points, 1e-6)

    def holds(self, points: Floats) -> Bools:
        """(n,): whether each lies in material. Next to a curved face this errs by what its elements cut off."""
        return (self.sampler.holding(points) >= 0) | self.is_added(points)

    def faces_at(self, triangles: Floats, normals: Floats) -> tuple[Ints, Floats]:
        """The face of the model's surface that each of `triangles` (n, 3, 3) lies in, or -1; and the place on it."""
        surface = self.sheets.surface
        centres = triangles.mean(axis=1)
        reach = 0.1 * float(np.median(self.sheets.element_sizes[self.sheets.of_face[self._near]]))
        faces, distances = surface.rays.exits(centres - reach * normals, normals, 2 * reach)
        points = centres + np.nan_to_num(distances - reach)[:, None] * normals
        is_curved = ~surface.is_flat[faces] | (self.sheets.sagittas[faces] > 0)
        allowed = np.where(is_curved, reach, 3 * ON_A_FACE)
        is_in_face = (np.abs(distances - reach) < allowed) & (dot(surface.normals[faces], normals) > 0.8)
        return np.where(is_in_face, faces, -1), points

    def is_slit(self, triangles: Floats, normals: Floats) -> Bools:
        """(n,): whether the material on the two sides of each of `triangles` (n, 3, 3) is not joined."""
        faces, points = self.faces_at(triangles, normals)
        own = np.flatnonzero(faces >= 0)
        found = touching.opposite(self.sheets, faces[own], points[own])
        is_loose = found.touches & (self._bonds.between(faces[own], found.faces) != Tie.BONDED)
        is_slit = flags(own[is_loose], len(faces))[:-1]
        if np.isfinite(self._beads.slits).any():
            corners = self._beads.slit_faces[np.isfinite(self._beads.slit_faces).all(axis=(1, 2))]
            quads = np.arange(4 * len(corners)).reshape(-1, 4)
            both_ways = RayCaster(corners.reshape(-1, 3), np.vstack([quads, quads[:, ::-1]]))
            slack = 3 * ON_A_FACE + _SLIT_SLACK * norm(np.ptp(triangles, axis=1))
            hit, distances = both_ways.exits(
                triangles.mean(axis=1) - slack[:, None] * normals, normals, 2 * slack.max()
            )
            slit_normals = np.tile(_normals(corners), (2, 1))
            is_slit |= (distances < 2 * slack) & (np.abs(dot(slit_normals[hit], normals)) > 0.95)
        return is_slit

    def _of_the_model(self) -> list[Face]:
        """A sheet that lies wholly on a larger one is left out, as the two would cut slivers between them."""
        sheets = self.sheets
        surface = sheets.surface
        sheet = sheets.of_face[self._near]
        found = touching.opposite(sheets, self._near, touching.face_centres(surface, self._near))
        ranks = np.argsort(np.argsort(sheets.areas))
        is_on_larger = found.touches & (ranks[sheets.of_face[found.faces]] > ranks[sheet])
        kept = self._near[group_mean(sheet, is_on_larger, len(sheets))[sheet] < 1]
        faces, points, normals = touching.sampled(surface, kept, _SAMPLES_PER_SIDE)
        spacings = norm(np.ptp(surface.points[surface.corners[faces]], axis=1)) / (_SAMPLES_PER_SIDE - 1)
        by_sheet = [own for _, own in groups(ranks[sheets.of_face[faces]])]
        return [Face(points[own], normals[own], float(spacings[own].max())) for own in reversed(by_sheet)]

    def _of_the_fillets(self) -> list[Face]:
        beads = self._beads
        found = []
        for _, own in groups(beads.lines):
            bead = rows(beads, own)
            found.append(_face_of(bead.faces))
            found += [_face_of(cap[None, [0, 1, 2, 0]]) for cap in bead.prisms[bead.is_capped]]
            if np.isfinite(bead.slits).all():
                found.append(_face_of(bead.slit_faces))
                if bead.penetrates.any():
                    rim = _RIM * _normals(bead.slit_faces)[:, None]
                    tips = bead.slits[:, :, 0]
                    found.append(_face_of(np.hstack([tips - rim, (tips + rim)[:, ::-1]])))
        return found


def _normals(quads: Floats) -> Floats:
    return unit(np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1]))


def _face_of(quads: Floats) -> Face:
    """From flat pieces (n, 4, 3) whose corners all run the same way round."""
    sides = norm(quads[:, [1, 3]] - quads[:, :1]).max(axis=0)
    counts = np.minimum(sides / _SAMPLE_SPACING + 2, _MOST_SAMPLES_PER_SIDE).astype(int)
    first, second = (steps.reshape(-1, 1) for steps in np.meshgrid(*(np.linspace(0, 1, count) for count in counts)))
    weights = np.hstack([(1 - first) * (1 - second), first * (1 - second), first * second, (1 - first) * second])
    spacing = float(norm(sides / (counts - 1)))
    return Face((weights @ quads).reshape(-1, 3), _normals(quads).repeat(len(weights), axis=0), spacing)
