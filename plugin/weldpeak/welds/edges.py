"""Edges of the free surface, with the angle at which they open."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, components, dot, flags, matches, perpendicular, unit
from weldpeak.welds.surface import Surface

# Flanks that overlap by up to this angle (the meshes of a curved slit do) are a closed crack.
_OVERLAP_DEG = 30.0
_COPLANAR = np.cos(np.radians(0.02))


@dataclass(frozen=True, eq=False)
class Edges:
    """Each edge lies between two flanks. Columns 0 and 1 hold its two ends."""

    halves: Ints  # (n,), the edge as a half-edge of its first flank
    opposites: Ints  # (n,), the half-edge of the second flank: the twin, or the far corner of a gap
    nodes: Ints  # (n, 2)
    openings: Floats  # (n, 2), degrees through the air: 0 a crack, 180 flat, above that convex
    tangents: Floats  # (n, 2, 3)
    bisectors: Floats  # (n, 2, 3), into the material

    @property
    def turns(self) -> Floats:
        """How far the surface bends at the edge, in degrees: positive where it is re-entrant."""
        return 180 - self.openings.mean(axis=1)


def surface_edges(surface: Surface, on_plane: Bools) -> Edges:
    """Without those inside a flat area, which are most and say nothing, unless that is a plane of symmetry."""
    halves = np.flatnonzero(surface.twins > np.arange(len(surface.twins)))
    twins, plain = surface.twins[halves], surface.is_flat & ~on_plane
    in_line = dot(surface.normals.take(halves // 4, 0), surface.normals.take(twins // 4, 0)) > _COPLANAR
    kept = ~(in_line & plain[halves // 4] & plain[twins // 4])
    halves, twins = halves[kept], twins[kept]
    return edges_between(surface, halves, twins, surface.end_normals(twins)[:, ::-1])


def edges_between(surface: Surface, halves: Ints, opposites: Ints, opposite_normals: Floats) -> Edges:
    """The edges `halves`, measured against second flanks with these normals at their two ends."""
    tangents = surface.tangents(halves)
    normals = unit(perpendicular(surface.end_normals(halves), tangents))
    across = np.cross(normals, tangents)
    opposite_across = np.cross(tangents, opposite_normals)
    openings = np.degrees(np.arctan2(dot(opposite_across, normals), dot(opposite_across, across))) % 360

    # Just under 360 is a knife edge or a closed crack. Only a knife edge has its element between the flanks.
    to_centre = surface.centres[halves // 4, None] - surface.points[surface.origins[halves], None]
    centre_angles = np.degrees(np.arctan2(-dot(to_centre, normals), dot(to_centre, across)))
    overlaps = 360 - openings
    openings = np.where((overlaps < _OVERLAP_DEG) & (centre_angles > overlaps), -overlaps, openings)

    half_angles = np.radians(openings / 2)[..., None]
    bisectors = -(np.cos(half_angles) * across + np.sin(half_angles) * normals)
    nodes = np.column_stack([surface.origins[halves], surface.targets[halves]])
    return Edges(halves, opposites, nodes, np.maximum(openings, 0), tangents, bisectors)


def halved_roots(surface: Surface, edges: Edges, on_plane: Bools, below_deg: float) -> Edges:
    """Where a plane of symmetry goes on as a free face. That is a root, whose second flank is the mirror image."""
    first_on_plane = on_plane[edges.halves // 4]
    found = (first_on_plane != on_plane[edges.opposites // 4]) & (edges.turns < 1) & (edges.turns > -below_deg / 2)
    # A curved support, such as a frictionless bore, is no plane.
    sides = np.stack([edges.halves, edges.opposites]) // 4
    within = on_plane[sides].all(axis=0) & (np.abs(edges.turns) < below_deg)
    patches = components(sides[0, within], sides[1, within], len(on_plane))
    bent = within & (dot(*surface.normals[sides]) < np.cos(np.radians(0.5)))
    found &= ~np.isin(patches[np.where(first_on_plane, *sides)], patches[sides[0, bent]])
    flanks = np.where(first_on_plane, edges.opposites, edges.halves)[found]
    normals, plane = surface.end_normals(flanks), surface.normals[surface.twins[flanks] // 4, None]
    return edges_between(surface, flanks, flanks, normals - 2 * dot(normals, plane)[..., None] * plane)


def element_sizes(surface: Surface, edges: Edges) -> Floats:
    """The length of each edge or, in a plane model, of the longer element side on its flanks.

    A mesher divides the outline into pieces of at most the size it was given; inside, it takes liberties.
    """
    if surface.is_plane:
        return np.maximum(surface.depths(edges.halves), surface.depths(edges.opposites))
    return surface.lengths(edges.halves)


def pinched(surface: Surface, edges: Edges) -> Bools:
    """Edges along which two pieces of material touch without sharing a face."""
    start, end = edges.nodes.astype(np.int64).T
    leaving = np.flatnonzero(flags(start, len(surface.points))[surface.origins])
    keys = surface.origins[leaving].astype(np.int64) * len(surface.points) + surface.targets[leaving]
    counts = np.bincount(matches(start * len(surface.points) + end, keys)[0], minlength=len(start))
    return (counts > 1) & (edges.turns < -_OVERLAP_DEG)
