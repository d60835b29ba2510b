"""Meshes a section's outline, and solves it in plane strain and antiplane shear for many loads at once."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from weldpeak.arrays import Floats, Ints, direction, norm
from weldpeak.fem.errors import MeshError, OutsideMeshError
from weldpeak.fem.plane import solve_cut_out
from weldpeak.fem.plane_mesh import ANY_SIZE, PlaneMesh, PlaneStresses, Side
from weldpeak.frozen import frozen
from weldpeak.methods.section import fitting
from weldpeak.methods.section.outline import TIP, Arc, Edge, Loop, Outline, SectionError

Loads = Callable[[Floats], Floats]  # from points (n, 2) in mm to the stresses (loads, n, 6) in MPa that act there

_ORDER = 4  # of the polynomials for displacement and shape
_GRADING = 0.4
_ARC_SIZE = 0.2  # of the elements on a rounded tip, over its radius
_ELEMENTS_TO_NEXT_SURFACE = 5  # at least, from a sharp tip
_WIDEST_AT_THE_TIP = math.radians(52)  # the angle of a triangle
_SPOKE = 0.7  # of the size at the tip
_TIP_LAYERS = 7
_LAYER_RATIO = 0.25  # each layer of elements round a sharp tip is so much smaller
_SMALLEST_PATTERN = 1e-4  # a pattern of load that is this small against the largest is dropped


@frozen
class Solution:
    """A solved section.

    The loads of neighbouring stations are much alike. So only a few patterns of load are solved, and each load is a
    weighted sum of these.

    Attributes
    ----------
    patterns : PlaneStresses
        The stress under each pattern.
    shares : ndarray, shape (loads, patterns)
        The weight of each pattern in each load, in MPa.
    load_levels : ndarray, shape (loads,)
        The root mean square of the stress on the loaded edges, in MPa.
    """

    patterns: PlaneStresses
    shares: Floats
    load_levels: Floats

    def sampled(self, points: Floats) -> Floats:
        """Evaluate the stress of each pattern.

        Parameters
        ----------
        points : ndarray, shape (n, 2)
            In mm.

        Returns
        -------
        ndarray, shape (patterns, n, 6)
            For a share of 1.

        Raises
        ------
        SectionError
            If a point is outside the mesh.
        """
        try:
            return self.patterns.at(points)
        except OutsideMeshError as error:
            raise SectionError("a point of its control volume is outside its mesh") from error

    def mutual_energies(self, poisson: float) -> Floats:
        """(loads, loads) in MPa^2 mm^2: the work of each load on the strains of each, times E / (1 - nu^2)."""
        points, areas = self.patterns.mesh.quadrature()
        xx, yy, xy = np.moveaxis(self.stresses(points)[..., [0, 1, 3]] * np.sqrt(areas[:, None]), -1, 0)
        ratio = poisson / (1 - poisson)
        return xx @ (xx - ratio * yy).T + yy @ (yy - ratio * xx).T + 2 * (1 + ratio) * xy @ xy.T

    def stresses(self, points: Floats, loads: Ints | slice = slice(None)) -> Floats:
        """Evaluate the stress of each load.

        Parameters
        ----------
        points : ndarray, shape (n, 2)
            In mm.
        loads : ndarray of int or slice
            Which loads; by default all.

        Returns
        -------
        ndarray, shape (loads, n, 6)
            In MPa.
        """
        return np.tensordot(self.shares[loads], self.sampled(points), 1)


def solve(outline: Outline, arc: Arc | None, loads: Loads, poisson: float, size: float) -> Solution:
    """Mesh and solve a section.

    Parameters
    ----------
    outline : Outline
    arc : Arc or None
        What replaces the tip; None leaves it sharp.
    loads : callable
        From points (n, 2) on the loaded edges to the stresses (loads, n, 6) there, in MPa.
    poisson : float
        Poisson's ratio.
    size : float
        A typical element, in mm. Those on the loaded edges are half as large, and none is more than twice.

    Returns
    -------
    Solution

    Raises
    ------
    SectionError
        If the outline cannot be meshed, or its loads are missing.
    """
    mesh = _mesh(outline, arc, size)
    _, loaded_points = mesh.vertices_on(Edge.LOADED)
    if not len(loaded_points):
        raise SectionError("no load crosses its edge")
    shares, patterns = _load_patterns(loads(loaded_points))
    extent = max(float(norm(loop.corners).max()) for loop in outline.loops)
    load_levels = norm(shares) / np.sqrt(len(loaded_points))  # as the patterns are orthonormal
    if outline.poor_stress is not None:
        patterns = np.vstack([patterns, fitting.unit_loads(outline, loaded_points)])
    stresses = solve_cut_out(
        mesh, patterns, poisson=poisson, order=_ORDER, size=size, extent=extent, curvature=outline.curvature
    )
    if outline.poor_stress is not None:
        shares = np.hstack([shares, _fitted(outline, mesh, stresses, shares, loads)])
    return Solution(stresses, shares, load_levels)


def _fitted(outline: Outline, mesh: PlaneMesh, stresses: PlaneStresses, shares: Floats, loads: Loads) -> Floats:
    """(loads, unit loads): the shares of the patterns after those that have `shares` already."""
    points, areas = mesh.quadrature()
    sound = fitting.sound_points(outline, points)
    if not len(sound):
        return np.zeros((len(shares), len(stresses) - shares.shape[1]))
    of_loads, of_unit_loads = np.split(stresses.at(points[sound]), [shares.shape[1]])
    misses = np.nan_to_num(loads(points[sound]) - np.tensordot(shares, of_loads, 1))
    return fitting.corrections(misses, of_unit_loads, areas[sound])


def _load_patterns(stresses: Floats) -> tuple[Floats, Floats]:
    """Split loads (loads, n, 6) into shares (loads, patterns) of patterns (patterns, n, 6), by a truncated SVD."""
    if not np.isfinite(stresses).all():
        raise SectionError("some elements on its edge have no stress")
    left, singular_values, right = np.linalg.svd(stresses.reshape(len(stresses), -1), full_matrices=False)
    kept = singular_values >= _SMALLEST_PATTERN * singular_values[0]
    shares = left[:, kept] * singular_values[kept]
    patterns = right[kept].reshape(-1, *stresses.shape[1:])
    return shares, patterns


def _mesh(outline: Outline, arc: Arc | None, size: float) -> PlaneMesh:
    with_tip = _rounded_sides(outline.loops[0], arc, size) if arc else _sharp_sides(outline, size)
    others = [_sides(loop, size) for loop in outline.loops[1:]]
    try:
        mesh = PlaneMesh([with_tip, *others], largest=2 * size, grading=_GRADING)
    except MeshError as error:
        raise SectionError("Netgen cannot mesh it") from error
    if arc:
        mesh.curve(_ORDER)
    else:
        mesh.refine_tips(_TIP_LAYERS, _LAYER_RATIO)
    return mesh


def _sides(loop: Loop, size: float) -> list[Side]:
    return [
        Side(corner, kind, size / 2 if kind & Edge.LOADED else ANY_SIZE)
        for corner, kind in zip(loop.corners.tolist(), loop.edges.tolist(), strict=True)
    ]


def _sharp_sides(outline: Outline, size: float) -> list[Side]:
    first, *rest = _sides(outline.loops[0], size)
    tip_size = min(outline.clearance(TIP) / _ELEMENTS_TO_NEXT_SURFACE, size)
    # Left to itself Netgen may put two triangles round a toe, and K then reads 15 % low.
    lowest, highest = outline.sector
    angles = np.linspace(lowest, highest, math.ceil((highest - lowest) / _WIDEST_AT_THE_TIP) + 1)[1:-1]
    spokes = min(tip_size, float(norm(outline.loops[0].corners[[1, -1]]).min())) * _SPOKE * direction(angles)
    at_tip = dataclasses.replace(first, start=(0, 0), start_size=tip_size, starts_at_tip=True, spokes=spokes.tolist())
    return [at_tip, *rest]


def _rounded_sides(loop: Loop, arc: Arc, size: float) -> list[Side]:
    ends, tangents_meet = arc.pieces()
    curved = [
        Side(start, size=_ARC_SIZE * arc.radius, tangents_meet=point)
        for start, point in zip(ends[:-1].tolist(), tangents_meet.tolist(), strict=True)
    ]
    rest = arc.remainder(loop)
    from_arc = Loop(np.vstack([ends[-1], rest.corners]), np.append(loop.edges[0], rest.edges))
    return curved + _sides(from_arc, size)
