"""The kernels that join the faces of a large `Surface` along their half-edges, and that walk over them."""

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.kernels.compiler import called, inlined
from weldpeak.kernels.vectors import Vector, cross, dot, minus, plus, scaled, store, unit, vector
from weldpeak.model.links import Links
from weldpeak.welds.curved_faces import SHARP_CORNER
from weldpeak.welds.gaps import FACING
from weldpeak.welds.sections import IN_PLANE

Faces = tuple[Floats, Ints, Ints]  # the points, corners and midside nodes of a `Surface`


@called
def pair_plain_edges(origins: Ints, targets: Ints, links: Links, first: int, end: int, twins: Ints) -> None:
    """Pairs the half-edges of each edge that has only two, in opposite directions.

    Each edge is taken from its lower node, if that half-edge is among those from `first` to `end`.
    """
    for half in range(first, end):
        if origins[half] < targets[half] and _only_half(targets, links, origins[half], targets[half]) >= 0:
            twin = _only_half(targets, links, targets[half], origins[half])
            if twin >= 0:
                twins[half] = twin
                twins[twin] = half


@called
def mark_tight_corners(corners: Ints, twins: Ints, is_tight: Bools) -> None:
    """Marks each face that has a corner with at most three faces round it, or a side without a twin."""
    for face, nodes in enumerate(corners):
        count = 3 if nodes[3] == nodes[0] else 4
        before = twins[4 * face + count - 1]
        for after in twins[4 * face : 4 * face + count]:
            is_tight[face] |= (
                min(before, after) < 0
                or before // 4 == after // 4
                or _corner_after(corners, before, -1) == _corner_after(corners, after, 2)
            )
            before = after


@called
def join_bodies(corners: Ints, parents: Ints, lowest_nodes: Ints) -> None:
    """Fills the lowest node that each face is connected to, by union and find. Each node starts as its own parent."""
    for nodes in corners:
        root = _root(parents, nodes[0])
        for node in nodes[1:]:
            other = _root(parents, node)
            parents[max(root, other)] = min(root, other)
            root = min(root, other)
    for face, nodes in enumerate(corners):
        lowest_nodes[face] = _root(parents, nodes[0])


@called
def tangents(faces: Faces, halves: Ints, found: Floats) -> None:
    """As `curved_faces.end_tangents`."""
    for index, half in enumerate(halves):
        for end in range(2):
            store(found[index, end], _tangent(faces, half // 4, half % 4, end))


@called
def end_normals(faces: Faces, flat_normals: Floats, halves: Ints, found: Floats) -> None:
    """As `curved_faces.end_normals`."""
    for index, half in enumerate(halves):
        face = half // 4
        flat = vector(flat_normals[face])
        for end in range(2):
            arriving = _side_after(faces[1], half, -1) if end == 0 else half % 4
            leaving = half % 4 if end == 0 else _side_after(faces[1], half, 1)
            curved = cross(_tangent(faces, face, arriving, 1), _tangent(faces, face, leaving, 0))
            store(found[index, end], unit(curved) if dot(curved, flat) > SHARP_CORNER else flat)


@called
def cross_faces(points: Floats, corners: Ints, walkers: tuple[Ints, Floats, Floats], exits: Ints, ends: Floats) -> None:
    """As `Walkers.cross`, for `walkers` as their half-edges, points and plane normals."""
    halves, starts, plane_normals = walkers
    for walker, half in enumerate(halves):
        exits[walker], end = _cross(points, corners, half // 4, vector(starts[walker]), vector(plane_normals[walker]))
        store(ends[walker], end)


@called
def look_across(
    surface: tuple[Floats, Ints, Floats, Ints],
    walkers: tuple[Ints, Floats, Floats],
    flank_normals: Floats,
    found: tuple[Ints, Floats, Ints],
) -> None:
    """As `gaps._walk`. The `surface` is its points, corners, normals and twins."""
    points, corners, normals, twins = surface
    halves, starts, plane_normals = walkers
    far_halves, widths, crossed = found
    for walker, half in enumerate(halves):
        flank_normal = vector(flank_normals[walker])
        if not dot(flank_normal, vector(normals[half // 4])) > FACING:
            continue
        entry = half
        place = vector(starts[walker])
        for step in range(crossed.shape[1]):
            way_out, place = _cross(points, corners, entry // 4, place, vector(plane_normals[walker]))
            entry = crossed[walker, step] = twins[way_out] if way_out >= 0 else -1
            offset = minus(place, vector(starts[walker]))
            if not (entry >= 0 and dot(offset, flank_normal) > 0):
                break
            if dot(vector(normals[entry // 4]), flank_normal) < FACING:
                far_halves[walker] = entry
                widths[walker] = np.sqrt(dot(offset, offset))
                break


@inlined
def _cross(points: Floats, corners: Ints, face: int, origin: Vector, normal: Vector) -> tuple[int, Vector]:
    """The half-edge by which the plane through an `origin` leaves a face, or -1; and where."""
    nodes = corners[face]
    heights = (
        _above(points[nodes[0]], origin, normal),
        _above(points[nodes[1]], origin, normal),
        _above(points[nodes[2]], origin, normal),
        _above(points[nodes[3]], origin, normal),
    )
    level = -IN_PLANE * max(abs(heights[0]), abs(heights[1]), abs(heights[2]), abs(heights[3]))
    for side in range(4):
        if heights[side] > level >= heights[(side + 1) % 4]:
            fraction = heights[side] / (heights[side] - heights[(side + 1) % 4])
            start = vector(points[nodes[side]])
            return 4 * face + side, plus(start, scaled(fraction, minus(vector(points[nodes[(side + 1) % 4]]), start)))
    return -1, origin


@inlined
def _above(point: Floats, origin: Vector, normal: Vector) -> float:
    return float(dot(minus(vector(point), origin), normal))


@inlined
def _root(parents: Ints, node: int) -> int:
    """It halves the path on its way, for the next search."""
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@inlined
def _tangent(faces: Faces, face: int, side: int, end: int) -> Vector:
    """At the start (0) or at the `end` (1) of one side of a face."""
    points, corners, midsides = faces
    start = vector(points[corners[face, side]])
    chord = minus(vector(points[corners[face, (side + 1) % 4]]), start)
    middle = vector(points[midsides[face, side]]) if midsides[face, side] >= 0 else plus(start, scaled(0.5, chord))
    part = minus(chord, minus(middle, start)) if end else minus(middle, start)
    return unit(minus(scaled(dot(chord, chord), part), scaled(dot(part, part), chord)))


@inlined
def _side_after(corners: Ints, half: int, steps: int) -> int:
    """As `Surface.following`, for less than once round the face; counted within that face."""
    count = 3 if corners[half // 4, 3] == corners[half // 4, 0] else 4
    side = half % 4 + steps
    return side + count * (side < 0) - count * (side >= count)


@inlined
def _corner_after(corners: Ints, half: int, steps: int) -> int:
    return corners[half // 4, _side_after(corners, half, steps)]


@inlined
def _only_half(targets: Ints, links: Links, origin: int, target: int) -> int:
    """The half-edge from one node to another; -1 if there is none, or several."""
    found = -1
    count = 0
    for half in links.places[links.firsts[origin] : links.firsts[origin + 1]]:
        is_match = targets[np.uint64(half)] == target
        found = half if is_match else found
        count += is_match
    return found if count == 1 else -1
