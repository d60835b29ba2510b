"""Edges of the free surface, with the angle at which they open.

Half-edges are explained in `weldpeak.welds.surface`; ``half // 4`` is the face of a half-edge.
"""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, components, dot, flags, matches, perpendicular, unit
from weldpeak.frozen import frozen
from weldpeak.welds import curved_faces
from weldpeak.welds.surface import Surface

# Flanks that overlap by up to this angle (the meshes of a curved slit do) are a closed crack.
OVERLAP_DEG = 30.0
# Cosine of the angle between two faces of one flat area, whose normals differ by rounding alone.
_COPLANAR = np.cos(np.radians(0.02))
# Cosine of the angle between two held faces beyond which their support is curved.
_CURVED_SUPPORT = np.cos(np.radians(0.5))
# The flank of a closed root lies in the plane of symmetry. It may seem re-entrant against it by this much.
_IN_PLANE_DEG = 1


@frozen
class Edges:
    """Edges that each lie between two flanks. An axis of length 2 holds the edge's two ends.

    Attributes
    ----------
    halves : (n,) int
        The edge as a half-edge of its first flank.
    opposites : (n,) int
        The half-edge of the second flank: the twin, or the far corner of a gap. It equals `halves` where the
        second flank is a mirror image that is not modelled.
    nodes : (n, 2) int
        Indices into `Surface.points`.
    openings : (n, 2) float
        The opening angle in degrees, through the air: 0 is a crack, 180 is flat, and above that it is convex.
    tangents : (n, 2, 3) float
        Unit vectors along the edge, from its first end towards its second.
    bisectors : (n, 2, 3) float
        Unit vectors along the notch bisector, into the material.
    """

    halves: Ints
    opposites: Ints
    nodes: Ints
    openings: Floats
    tangents: Floats
    bisectors: Floats

    @property
    def turns(self) -> Floats:
        """(n,) float: how far the surface bends at the edge, in degrees; positive where it is re-entrant."""
        return 180 - self.openings.mean(axis=1)


def surface_edges(surface: Surface, on_plane: Bools, among: Bools | None = None) -> Edges:
    """Measure the edges of a surface, each once.

    Edges inside a flat area are left out: they are the majority, and say nothing. Those on a plane of symmetry
    are kept, since a root may end there.

    Parameters
    ----------
    surface : Surface
    on_plane : (faces,) bool
        Whether each face lies on a plane of symmetry.
    among : (faces,) bool, optional
        If given, only the edges of these faces are measured.

    Returns
    -------
    Edges
        Convex ones as well as re-entrant ones.
    """
    faces, twin_faces = surface.edge_faces
    is_plain = surface.is_flat & ~on_plane
    is_kept = ~((surface.edge_cosines > _COPLANAR) & is_plain.take(faces) & is_plain.take(twin_faces))
    if among is not None:
        is_kept &= among.take(faces) | among.take(twin_faces)
    halves = surface.edges.compress(is_kept)
    twins = surface.twins.take(halves)

    twin_normals = curved_faces.end_normals(surface, twins)[:, ::-1]  # a twin runs the other way
    return edges_between(surface, halves, twins, twin_normals)


def edges_between(surface: Surface, halves: Ints, opposites: Ints, opposite_normals: Floats) -> Edges:
    """Measure the opening angle and the bisector between pairs of flanks.

    Parameters
    ----------
    surface : Surface
    halves : (n,) int
        The edges, as half-edges of their first flanks.
    opposites : (n,) int
        The half-edges of the second flanks.
    opposite_normals : (n, 2, 3) or (n, 1, 3) float
        The outward normals of the second flanks, at the two ends of `halves`.

    Returns
    -------
    Edges
        One for each of `halves`.
    """
    # In the section normal to the edge, angles count from the first flank (`across`) towards its normal.
    tangents = curved_faces.end_tangents(surface, halves)
    normals = unit(perpendicular(curved_faces.end_normals(surface, halves), tangents))
    across = np.cross(normals, tangents)
    opposite_across = np.cross(tangents, opposite_normals)
    openings = np.degrees(np.arctan2(dot(opposite_across, normals), dot(opposite_across, across))) % 360

    # Just under 360 is a knife edge or a closed crack. Only a knife edge has its element between the flanks.
    to_centre = (surface.centres.take(halves // 4, 0) - surface.starts(halves))[:, None]
    centre_angles = np.degrees(np.arctan2(-dot(to_centre, normals), dot(to_centre, across)))
    overlaps = 360 - openings
    is_closed_crack = (overlaps < OVERLAP_DEG) & (centre_angles > overlaps)
    openings = np.where(is_closed_crack, -overlaps, openings)

    half_angles = np.radians(openings / 2)[..., None]
    into_the_air = np.cos(half_angles) * across + np.sin(half_angles) * normals
    return Edges(
        halves=halves,
        opposites=opposites,
        nodes=np.column_stack([surface.origins[halves], surface.targets[halves]]),
        openings=np.maximum(openings, 0),
        tangents=tangents,
        bisectors=-into_the_air,
    )


def halved_notches(surface: Surface, edges: Edges, on_plane: Bools, from_deg: float, below_deg: float) -> Edges:
    """Find the notches that a plane of symmetry cuts in half.

    Where such a plane goes on as a free face, that face is one flank of a notch, and its mirror image the other.

    Parameters
    ----------
    surface : Surface
    edges : Edges
        From `surface_edges`.
    on_plane : (faces,) bool
        Whether each face lies on a plane of symmetry.
    from_deg, below_deg : float
        The range of opening angles, in degrees and with the mirror image.

    Returns
    -------
    Edges
        The notches. Their `halves` and `opposites` are equal.
    """
    sides = np.stack([edges.halves, edges.opposites]) // 4
    first_on_plane, second_on_plane = on_plane[sides]
    turns = edges.turns
    least_turn = -from_deg / 2 if from_deg else _IN_PLANE_DEG
    is_notch = (first_on_plane != second_on_plane) & (turns <= least_turn) & (turns > -below_deg / 2)

    # A curved support, such as a frictionless bore, is no plane.
    inside_support = first_on_plane & second_on_plane & (np.abs(turns) < OVERLAP_DEG)
    support_of_face = components(sides[0, inside_support], sides[1, inside_support], len(on_plane))
    is_bent = inside_support & (dot(*surface.normals[sides]) < _CURVED_SUPPORT)
    curved_supports = support_of_face[sides[0, is_bent]]
    held_faces = np.where(first_on_plane, sides[0], sides[1])
    is_notch &= ~np.isin(support_of_face[held_faces], curved_supports)

    flanks = np.where(first_on_plane, edges.opposites, edges.halves)[is_notch]
    normals = curved_faces.end_normals(surface, flanks)
    plane_normals = surface.normals[surface.twins[flanks] // 4, None]
    mirrored_normals = normals - 2 * dot(normals, plane_normals)[..., None] * plane_normals
    return edges_between(surface, flanks, flanks, mirrored_normals)


def element_sizes(surface: Surface, edges: Edges) -> Floats:
    """Measure the element size, d of the Peak Stress Method, at each edge.

    It is taken on the outline, which a mesher divides into pieces of at most the size it was given. Inside, it
    takes liberties.

    Parameters
    ----------
    surface : Surface
    edges : Edges

    Returns
    -------
    (n,) float
        In mm: the length of each edge or, in a plane model, of the longer element side on its flanks.
    """
    if surface.is_plane:
        return np.maximum(surface.depths(edges.halves), surface.depths(edges.opposites))
    return surface.lengths(edges.halves)


def pinched(surface: Surface, edges: Edges) -> Bools:
    """Find the edges along which two pieces of material touch without sharing a face.

    Parameters
    ----------
    surface : Surface
    edges : Edges

    Returns
    -------
    (n,) bool
        True where the edge is convex and another half-edge runs between the same nodes in the same direction.
    """
    node_count = len(surface.points)
    start, end = edges.nodes.astype(np.int64).T
    edge_keys = start * node_count + end
    # Where its twin is plain, an edge has no further half-edge.
    leaving = np.flatnonzero(surface.plain_twins < 0)
    leaving = leaving[flags(start, node_count).take(surface.origins[leaving])]
    half_keys = surface.origins[leaving].astype(np.int64) * node_count + surface.targets[leaving]
    matched_edges, _ = matches(edge_keys, half_keys)
    halves_along = np.bincount(matched_edges, minlength=len(start))
    return (halves_along > 1) & (edges.turns < -OVERLAP_DEG)
