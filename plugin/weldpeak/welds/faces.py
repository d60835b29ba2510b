"""Which element faces lie on the outside of a mesh.

A face is free if no other element has it. To find that out quickly, each node gets a scrambled 64-bit key, and each
face the sum of its corners' keys, which is the same whatever their order. With ten million elements, the odds that
a free face shares its key with another are 1 in 10^6.
"""

from functools import partial

import numpy as np

from weldpeak.arrays import Bools, Ints, matches, positions
from weldpeak.cores import in_parallel, in_parts
from weldpeak.kernels import Kernel, either
from weldpeak.model.mesh import Mesh
from weldpeak.model.shapes import Shape

_BATCH = 1 << 16  # so that the arrays stay in the cache
_SPARE_BITS = 4  # a look-up table has over 2^4 places for each key in it, so that few other keys hit one
_KEYS_PER_CELL = 4  # at most

# The constants of the SplitMix64 generator: its increment, two rounds of (shift, factor), and a last shift.
_SPLITMIX_INCREMENT = 0x9E3779B97F4A7C15
_SPLITMIX_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB))
_SPLITMIX_LAST_SHIFT = 31

_CANCEL_PAIRS = Kernel(f"{__package__}.face_kernels", "cancel_pairs")
_LIST_UNCANCELLED = Kernel(f"{__package__}.face_kernels", "list_uncancelled")
_MARK_REPEATED = Kernel(f"{__package__}.face_kernels", "mark_repeated")


def unshared_faces(mesh: Mesh) -> tuple[Ints, Ints, Ints]:
    """Find the faces (in a plane model: the element sides) that belong to one element only.

    Parameters
    ----------
    mesh : Mesh

    Returns
    -------
    corners : (faces, 4) int
        Node indices. A face with fewer than four corners starts again with its first.
    midsides : (faces, 4) int
        The node between each corner and the next, or -1.
    elements : (faces,) int
        The index of each face's element.
    """
    # The keys stand in blocks, one for each face of each shape.
    blocks = [(shape, face, elements) for shape, elements in mesh.by_shape() for face in _faces(shape)]
    block_starts = np.cumsum([0, *(len(elements) for _, _, elements in blocks)])
    unshared = either(_once_by_kernels, _once_by_sorting, mesh.is_large)(_face_keys(mesh, block_starts[-1]))
    unshared_by_block = np.split(unshared, np.searchsorted(unshared, block_starts[1:-1]))

    pieces = []
    for (shape, face, elements), start, in_block in zip(blocks, block_starts, unshared_by_block, strict=False):
        owners = elements[in_block - start]
        four_corners = (face + face)[:4]
        corners = mesh.corners.take(owners, 0)[:, four_corners]
        edges = shape.topology.edges_round(face)
        midsides = np.full((len(owners), 4), -1, np.int32)
        if mesh.midsides.shape[1] > max(edges):
            midsides[:, : len(edges)] = mesh.midsides.take(owners, 0)[:, edges]
        pieces.append((corners, midsides, owners))
    if not pieces:  # a model of shells alone
        return np.zeros((0, 4), np.int32), np.zeros((0, 4), np.int32), np.zeros(0, np.int32)
    corners, midsides, owners = (np.ascontiguousarray(np.concatenate(part)) for part in zip(*pieces, strict=True))
    return corners, midsides, owners


def find_mismatched(corners: Ints, elements: Ints) -> Bools:
    """Find the faces that cover the same four nodes in different patterns. They are joined, not cracked.

    That is a quadrilateral against two triangles, or two triangles against two with the other diagonal.

    Parameters
    ----------
    corners : (faces, 4) int
        Node indices of the unshared faces; a triangle repeats its first corner.
    elements : (faces,) int
        The index of each face's element.

    Returns
    -------
    (faces,) bool
        True for the faces on both sides of such a joint.
    """
    is_triangle = corners[:, 3] == corners[:, 0]
    triangles = np.flatnonzero(is_triangle)
    quads = np.flatnonzero(~is_triangle)
    keys = _node_keys(corners)
    corner_keys = keys[triangles, :3]
    triangle_keys = corner_keys[:, 0] + corner_keys[:, 1] + corner_keys[:, 2]
    order = np.argsort(triangle_keys)
    mismatched = np.zeros(len(corners), bool)

    def triangles_within(four_keys: Ints) -> Ints:
        """(n, 4): the triangle on the three nodes that remain without each of four, or -1."""
        without_each = four_keys.sum(axis=1, keepdims=True) - four_keys
        return np.append(triangles[order], -1)[positions(triangle_keys[order], without_each)]

    # A quadrilateral against two triangles. Whichever the diagonal, one of them has its first two corners.
    on_first_side = keys[quads, :2].sum(axis=1)[:, None] + keys[quads, 2:]
    quads = quads[_possibly_among(triangle_keys, on_first_side).any(axis=1)]
    within = triangles_within(keys[quads])
    is_covered = np.sum(within >= 0, axis=1) == 2
    covering = within[is_covered]
    mismatched[quads[is_covered]] = True
    mismatched[covering[covering >= 0]] = True

    # Both diagonals enclose a flat cavity: the four faces of a tetrahedron that is not there. Its fourth node is
    # the apex of a triangle of another element, across the side opposite a triangle's first corner.
    opposite_sides = _opposite_sides(corners[triangles, :3])
    triangle, apex = matches(opposite_sides[:, 0], opposite_sides.ravel())
    of_other_element = elements[triangles[triangle]] != elements[triangles[apex // 3]]
    triangle = triangle[of_other_element]
    apex_keys = corner_keys.ravel()[apex[of_other_element]]
    is_possible = _possibly_among(triangle_keys, corner_keys[triangle, 0] + corner_keys[triangle, 1] + apex_keys)
    within = triangles_within(np.column_stack([corner_keys[triangle[is_possible]], apex_keys[is_possible]]))
    is_cavity = np.all(within >= 0, axis=1)
    mismatched[within[is_cavity]] = True
    return mismatched


def _opposite_sides(triangles: Ints) -> Ints:
    """(n, 3): for each corner, a number that names the side opposite it, whatever that side's direction."""
    nodes = triangles.astype(np.int64)
    start = np.roll(nodes, 1, axis=1)
    end = np.roll(nodes, -1, axis=1)
    return np.minimum(start, end) * (nodes.max(initial=0) + 1) + np.maximum(start, end)


def _faces(shape: Shape) -> tuple[tuple[int, ...], ...]:
    """The corners of each face of a solid shape, or of each side of a plane one."""
    return shape.topology.faces or shape.topology.edges


def _node_keys(nodes: Ints) -> Ints:
    """A well-mixed 64-bit number for each node, by SplitMix64."""
    keys = (nodes + 1).astype(np.uint64)
    keys *= np.uint64(_SPLITMIX_INCREMENT)
    for shift, factor in _SPLITMIX_ROUNDS:
        keys ^= keys >> np.uint64(shift)
        keys *= np.uint64(factor)
    keys ^= keys >> np.uint64(_SPLITMIX_LAST_SHIFT)
    return keys


def _face_keys(mesh: Mesh, count: int) -> Ints:
    """The keys of all `count` element faces: by shape, then by face of that shape, then by element."""
    keys = np.empty(count, np.uint64)
    filled = 0
    for shape, elements in mesh.by_shape():
        faces = _faces(shape)
        of_shape = keys[filled : filled + len(faces) * len(elements)].reshape(-1, len(elements))
        filled += of_shape.size
        in_parallel(partial(_fill_keys, mesh, faces, elements, of_shape), range(0, len(elements), _BATCH))
    return keys


def _fill_keys(mesh: Mesh, faces: tuple[tuple[int, ...], ...], elements: Ints, keys: Ints, start: int) -> None:
    """One batch of the `keys` (faces, elements)."""
    batch = slice(start, start + _BATCH)
    at_corners = _node_keys(mesh.corners.take(elements[batch], 0)).T
    for of_face, (first, *others) in zip(keys, faces, strict=True):
        of_face[batch] = sum((at_corners[corner] for corner in others), start=at_corners[first])


def _once_by_kernels(keys: Ints) -> Ints:
    """As `_once_by_sorting`. Most keys occur twice, and cancel in a table that is small enough for the cache."""
    cells = np.zeros(1 << (len(keys) // _KEYS_PER_CELL).bit_length(), np.uint64)
    _CANCEL_PAIRS(keys, cells)

    def uncancelled(part: slice) -> Ints:
        listed = np.empty(len(keys[part]), np.int32)
        count = np.zeros(1, np.int64)
        _LIST_UNCANCELLED(keys[part], cells, listed, count)
        return part.start + listed[: count[0]]

    candidates = np.concatenate(in_parts(uncancelled, len(keys)))
    is_repeated = np.zeros(len(candidates), bool)
    # The low bits chose the cells, so among the candidates they take too few values.
    by_high_bits = keys.take(candidates).byteswap(inplace=True)
    table = np.full(2 << len(candidates).bit_length(), -1, np.int32)
    _MARK_REPEATED(by_high_bits, table, is_repeated)
    return candidates.compress(~is_repeated)


def _once_by_sorting(keys: Ints) -> Ints:
    """The positions of the keys that occur once, ascending."""
    # Sorting all keys is several times as fast as sorting their positions by them. Only candidates need the latter.
    ordered = keys.copy()
    halves = [ordered]
    if len(keys) > _BATCH:  # one for each of two cores
        ordered.partition(len(keys) // 2)
        halves = np.split(ordered, [len(keys) // 2])
    in_parallel(np.ndarray.sort, halves)
    single_keys = ordered[_stands_alone(ordered)]
    candidates = np.flatnonzero(_possibly_among(single_keys, keys))
    candidates = candidates[np.argsort(keys[candidates])]
    return np.sort(candidates[_stands_alone(keys[candidates])])


def _stands_alone(ordered: Ints) -> Bools:
    """Whether each sorted key differs from both its neighbours."""
    differs = np.concatenate([[True], ordered[1:] != ordered[:-1], [True]])
    return (differs[:-1] & differs[1:])[: len(ordered)]


def _possibly_among(known: Ints, keys: Ints) -> Bools:
    """True for all `keys` that are `known`, and for a few more.

    A table over the keys' top bits rules out most of them, and is far faster than searching for each.
    """
    top_bits = len(known).bit_length() + _SPARE_BITS
    shift = np.uint64(64 - top_bits)
    table = np.zeros(1 << top_bits, bool)
    table[known >> shift] = True
    batches = np.array_split(keys, len(keys) // _BATCH + 1)
    return np.concatenate(in_parallel(lambda batch: table[(batch >> shift).view(np.int64)], batches))
