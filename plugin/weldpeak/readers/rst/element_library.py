"""What weldpeak knows of Ansys's element types, from the Ansys Element Reference."""

from collections import Counter
from collections.abc import Callable
from typing import Literal

import numpy as np

from weldpeak.arrays import Bools, Ints
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen_value
from weldpeak.model.mesh import ElementType
from weldpeak.model.model import Contact, ContactPairs
from weldpeak.model.shapes import Shape

# Full shape and node count of the continuum elements: structural, coupled-field and thermal.
_LAYOUTS = {
    number: layout
    for layout, numbers in {
        (Shape.BRICK, 8): (185, 45, 64, 65, 190, 5, 225, 70, 278),
        (Shape.BRICK, 20): (186, 95, 226, 90, 279),
        (Shape.TETRAHEDRON, 4): (285,),
        (Shape.TETRAHEDRON, 10): (187, 92, 98, 227, 87, 291),
        (Shape.QUADRILATERAL, 4): (182, 42, 13, 222, 55, 292),
        (Shape.QUADRILATERAL, 8): (183, 82, 223, 77, 293),
        (Shape.TRIANGLE, 6): (2, 35),
    }.items()
    for number in numbers
}
_PREFIXES = {
    number: prefix
    for prefix, numbers in {
        "SHELL": (28, 41, 43, 61, 63, 91, 93, 99, 131, 132, 181, 208, 209, 281),
        "BEAM": (3, 4, 23, 24, 44, 54, 188, 189),
        "PIPE": (16, 288, 289),
        "LINK": (1, 8, 10, 11, 180),
        "COMBIN": (14, 37, 39, 40),
        "MASS": (21,),
        "MPC": (184,),
        "PRETS": (179,),
        "MESH": (200,),
        "FOLLW": (201,),
        "SURF": (151, 152, 153, 154, 156, 159),
        "TARGE": (169, 170),
        "CONTA": (171, 172, 173, 174, 175, 176, 177, 178),
        "SOLSH": (190,),
        "PLANE": (25, 83),
        "SOLID": (46, 191, 272, 273),
    }.items()
    for number in numbers
}
_PLANE_STATES: dict[int, Literal["plane stress", "plane strain", "axisymmetric"]] = {
    0: "plane stress",
    1: "axisymmetric",
    2: "plane strain",
    3: "plane stress",
    5: "plane strain",
    6: "axisymmetric",
}
_FACE_NODES = 8  # a contact element's record may list more: those of its target or pilot
_BONDED_BEHAVIOURS = (3, 5, 6)  # KEYOPT(12) of the contact elements


@frozen_value
class AnsysType:
    element_type: ElementType
    shape: Shape | None  # None for shells, beams, contact and all else that is no continuum
    node_count: int

    @property
    def is_shell(self) -> bool:
        """Whether it is one of the shells that are read."""
        return self.element_type.name in ("SHELL181", "SHELL281")

    @property
    def is_contact(self) -> bool:
        return self.element_type.name.startswith(("CONTA", "TARGE"))

    @property
    def is_bonded(self) -> bool:
        kind = self.element_type
        return kind.name.startswith("CONTA") and kind.key_option(12) in _BONDED_BEHAVIOURS


def describe(number: int, key_options: list[int]) -> AnsysType:
    """The type with this routine number; `key_options` starts with KEYOPT(1)."""
    shape, node_count = _LAYOUTS.get(number, (None, 0))
    if number == 183 and key_options[0] == 1:
        shape, node_count = Shape.TRIANGLE, 6
    plane = shape is not None and shape <= Shape.QUADRILATERAL
    prefix = _PREFIXES.get(number, "PLANE" if plane else "TYPE" if shape is None else "SOLID")
    element_type = ElementType(
        name=f"{prefix}{number}",
        key_options=tuple((key, value) for key, value in enumerate(key_options, 1) if value),
        plane_state=_PLANE_STATES.get(key_options[2]) if plane else None,
        layered=number == 190 or (number in (185, 186) and key_options[2] == 1),
    )
    return AnsysType(element_type, shape, node_count)


def solids_among(type_numbers: Ints, types: dict[int, AnsysType], present: Bools, has_shells: bool) -> Bools:
    """The 3D solids or, in a model that has neither those nor shells, the plane elements."""
    continuum = {number: kind.shape for number, kind in types.items() if kind.shape is not None}
    solid = present & np.isin(type_numbers, [n for n, shape in continuum.items() if shape >= Shape.TETRAHEDRON])
    return solid if solid.any() or has_shells else present & np.isin(type_numbers, list(continuum))


def count_by_name(type_numbers: Ints, types: dict[int, AnsysType]) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for number, count in zip(*np.unique(type_numbers, return_counts=True), strict=True):
        if number not in types:
            raise ResultFileError(f"the file is damaged: element type {number} is not defined. Solve again.")
        counts[types[number].element_type.name] += int(count)
    return dict(sorted(counts.items()))


def contact_of(type_numbers: Ints, real_sets: Ints, connected: Ints, types: dict[int, AnsysType]) -> Contact | None:
    """The contact of a model; None if it has none.

    A pair is the contact and target elements that share a set of real constants. A bonded one whose target is a
    single pilot node carries a remote load or support, and joins no bodies.

    Parameters
    ----------
    type_numbers, real_sets : (elements,)
        Of all elements of the model.
    connected : (elements, up to 20)
        Their nodes as indices; -1 for none.
    """

    def of_types(is_wanted: Callable[[AnsysType], bool]) -> Bools:
        return np.isin(type_numbers, [number for number, kind in types.items() if is_wanted(kind)])

    elements = np.flatnonzero(of_types(lambda kind: kind.is_contact))
    if not len(elements):
        return None
    is_target = of_types(lambda kind: kind.element_type.name.startswith("TARGE"))[elements]
    is_bonded = of_types(lambda kind: kind.is_bonded)[elements]
    nodes = connected[elements, :_FACE_NODES]
    pairs = real_sets[elements]
    # A pilot's record may list a second, internal node. A rigid target has faces beside its pilot.
    has_no_face = np.all((nodes == nodes[:, :1]) | (nodes == nodes[:, 1:2]) | (nodes < 0), axis=1)
    with_targets, target_counts = np.unique(pairs[is_target], return_counts=True)
    remote_pairs = np.intersect1d(with_targets[target_counts == 1], pairs[is_target & has_no_face])
    joins_bodies = ~is_target & ~(is_bonded & np.isin(pairs, remote_pairs))
    in_pair = np.isin(pairs, pairs[joins_bodies])
    corners = np.pad(nodes[in_pair, :4], ((0, 0), (0, max(4 - nodes.shape[1], 0))), constant_values=-1)
    return Contact(
        nodes=np.unique(nodes[nodes >= 0]),
        bonded=bool(np.any(joins_bodies & is_bonded)),
        opens_or_slides=bool(np.any(joins_bodies & ~is_bonded)),
        pairs=ContactPairs(
            corners=np.where(corners >= 0, corners, corners[:, :1]),
            numbers=pairs[in_pair],
            is_target=is_target[in_pair],
            is_bonded=np.isin(pairs[in_pair], pairs[joins_bodies & is_bonded]),
        ),
    )
