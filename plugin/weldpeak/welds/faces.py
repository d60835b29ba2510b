"""Which element faces lie on the outside of a mesh."""

import numpy as np

from weldpeak.arrays import Bools, Ints, matches, positions
from weldpeak.model.mesh import Mesh
from weldpeak.model.shapes import Shape

_BATCH = 1 << 14  # so that the arrays stay in the cache


def _keys(nodes: Ints) -> Ints:
    """A well-mixed 64-bit number per node (SplitMix64). Their sum names a face whatever its node order.

    With ten million elements the odds that a free face shares its name with another are 1 in 10^6.
    """
    keys = (nodes + 1).astype(np.uint64)
    keys *= np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        keys ^= keys >> np.uint64(shift)
        keys *= np.uint64(factor)
    keys ^= keys >> np.uint64(31)
    return keys


def unshared_faces(mesh: Mesh) -> tuple[Ints, Ints, Ints]:
    """Corners, midside nodes and element of the faces (in 2D: edges) that belong to one element only."""
    kinds = [(shape, face, elements) for shape, elements in mesh.by_shape() for face in _faces(shape)]
    firsts = np.cumsum([0, *(len(elements) for _, _, elements in kinds)])
    unshared = _occurring_once(_face_keys(mesh, firsts[-1]))
    pieces = []
    for (shape, face, elements), first, own in zip(
        kinds, firsts, np.split(unshared, np.searchsorted(unshared, firsts[1:-1])), strict=False
    ):
        owners, edges = elements[own - first], shape.topology.edges_round(face)
        midsides = np.full((len(owners), 4), -1, np.int32)
        if mesh.midsides.shape[1] > max(edges):
            midsides[:, : len(edges)] = mesh.midsides.take(owners, 0)[:, edges]
        pieces.append((mesh.corners.take(owners, 0)[:, (face * 2)[:4]], midsides, owners))
    corners, midsides, owners = (np.ascontiguousarray(np.concatenate(part)) for part in zip(*pieces, strict=True))
    return corners, midsides, owners


def _faces(shape: Shape) -> tuple[tuple[int, ...], ...]:
    return shape.topology.faces or shape.topology.edges


def _face_keys(mesh: Mesh, count: int) -> Ints:
    """By shape, then by face of that shape, then by element."""
    keys, first = np.empty(count, np.uint64), 0
    for shape, elements in mesh.by_shape():
        block = keys[first : first + len(_faces(shape)) * len(elements)].reshape(-1, len(elements))
        first += block.size
        for start in range(0, len(elements), _BATCH):
            at_corners = _keys(mesh.corners.take(elements[start : start + _BATCH], 0)).T
            for row, face in zip(block, _faces(shape), strict=True):
                row[start : start + _BATCH] = sum((at_corners[corner] for corner in face[1:]), at_corners[face[0]])
    return keys


def _occurring_once(keys: Ints) -> Ints:
    """Their positions. Sorting the keys is several times as fast as sorting their positions by them."""
    ordered = np.sort(keys)
    candidates = np.flatnonzero(_possibly_among(ordered[_stands_alone(ordered)], keys))
    candidates = candidates[np.argsort(keys[candidates])]
    return np.sort(candidates[_stands_alone(keys[candidates])])


def _stands_alone(ordered: Ints) -> Bools:
    differs = np.concatenate([[True], ordered[1:] != ordered[:-1], [True]])
    return (differs[:-1] & differs[1:])[: len(ordered)]


def _possibly_among(known: Ints, keys: Ints) -> Bools:
    """A table over the keys' top bits rules out most of them, and is far faster than searching for each."""
    bits = len(known).bit_length() + 4
    table = np.zeros(1 << bits, bool)
    table[known >> np.uint64(64 - bits)] = True
    batches = np.array_split(keys, len(keys) // _BATCH + 1)
    return np.concatenate([table[(batch >> np.uint64(64 - bits)).view(np.int64)] for batch in batches])


def find_mismatched(corners: Ints, elements: Ints) -> Bools:
    """Faces that cover the same four nodes in different patterns. They are joined, not cracked.

    That is a quadrilateral against two triangles, or two triangles against two with the other diagonal.
    """
    is_triangle, keys = corners[:, 3] == corners[:, 0], _keys(corners)
    triangles, quads = np.flatnonzero(is_triangle), np.flatnonzero(~is_triangle)
    own = keys[triangles, :3]
    triangle_keys = own[:, 0] + own[:, 1] + own[:, 2]
    order = np.argsort(triangle_keys)

    def triangles_within(four_nodes: Ints) -> Ints:
        found = positions(triangle_keys[order], four_nodes.sum(axis=1, keepdims=True) - four_nodes)
        return np.append(triangles[order], -1)[found]

    found = np.zeros(len(corners), bool)
    quads = quads[_possibly_among(triangle_keys, keys[quads, :2].sum(axis=1)[:, None] + keys[quads, 2:]).any(axis=1)]
    within = triangles_within(keys[quads])
    covered = np.sum(within >= 0, axis=1) == 2
    found[quads[covered]] = found[within[covered][within[covered] >= 0]] = True

    # Both diagonals enclose a flat cavity: the four faces of a tetrahedron that is not there.
    nodes = corners[triangles, :3].astype(np.int64)
    start, end = np.roll(nodes, 1, axis=1), np.roll(nodes, -1, axis=1)
    opposite_edges = np.minimum(start, end) * (nodes.max(initial=0) + 1) + np.maximum(start, end)
    one, other = matches(opposite_edges[:, 0], opposite_edges.ravel())
    kept = elements[triangles[one]] != elements[triangles[other // 3]]
    one, apex = one[kept], own.ravel()[other[kept]]
    kept = _possibly_among(triangle_keys, own[one, 0] + own[one, 1] + apex)
    within = triangles_within(np.column_stack([own[one[kept]], apex[kept]]))
    found[within[np.all(within >= 0, axis=1)]] = True
    return found
