"""A mesh with its results, as `rst_writer` stores it."""

from dataclasses import field

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.fatigue.curves import STEEL
from weldpeak.frozen import frozen

_MPA_UNITS = 6  # the code of /UNITS,MPA


@frozen
class Block:
    """Elements of one type and material.

    Attributes
    ----------
    routine : int
        Ansys's number of the type: 187 for SOLID187.
    cells : ndarray of int, shape (elements, nodes per element)
        Indices into the points; -1 for a dropped midside node.
    stresses : ndarray, shape (sets, elements, 6 * corners), optional
        xx, yy, zz, xy, yz and xz at one corner after the other, in the element's axes.
    key_options : dict
        The value of each KEYOPT that is not 0, by its number.
    material : int
        A key of `Solved.materials`.
    euler_angles : ndarray, shape (sets, elements, values), optional
        The rotation of the element's axes, in degrees.
    plastic_strains : ndarray, shape (sets, elements, values), optional
        Stored as they are.
    """

    routine: int
    cells: Ints
    stresses: Floats | None = None
    key_options: dict[int, int] = field(default_factory=dict)
    material: int = 1
    euler_angles: Floats | None = None
    plastic_strains: Floats | None = None
    real_set: int = 1  # contact and target elements that share it are a pair
    thickness: float | None = None  # of the section of a shell, whose stresses are those of its bottom, top and middle
    nodal_forces: Floats | None = None  # (sets, elements, 6 * nodes)


@frozen
class Solved:
    """A solved model, in the units that `unit_code` names.

    Attributes
    ----------
    title : str
    points : ndarray, shape (nodes, 2 or 3)
    blocks : list of Block
    displacements : ndarray, shape (sets, nodes, dimensions)
        In each node's own axes. With shells there are six, the last three being rotations.
    held : ndarray of bool, shape (nodes, dimensions), optional
        Which displacements a support holds at zero.
    node_numbers : ndarray of int, shape (nodes,), optional
        By default they count from 1.
    nodal_angles : ndarray, shape (nodes, 3), optional
        The rotation of each node's axes, in degrees.
    materials : dict
        Young's modulus and Poisson's ratio, by material number. By default steel.
    selections : dict
        The indices of the nodes of each named component.
    unit_code : int
        Ansys's code of the units; by default mm, N and MPa.
    header_items : dict
        Items that add to or replace those of the result header, by position.
    extrapolated : bool
        False marks the stresses as copied from the integration points to the corners.
    """

    title: str
    points: Floats
    blocks: list[Block]
    displacements: Floats
    held: Bools | None = None
    node_numbers: Ints | None = None
    nodal_angles: Floats | None = None
    materials: dict[int, tuple[float, float]] = field(
        default_factory=lambda: {1: (STEEL.youngs_modulus, STEEL.poisson)}
    )
    selections: dict[str, Ints] = field(default_factory=dict)
    unit_code: int = _MPA_UNITS
    header_items: dict[int, int] = field(default_factory=dict)
    extrapolated: bool = True

    @property
    def numbers(self) -> Ints:
        """The number of each node, shape (nodes,)."""
        return np.arange(1, len(self.points) + 1) if self.node_numbers is None else self.node_numbers

    @property
    def element_count(self) -> int:
        """The number of elements in all blocks."""
        return sum(len(block.cells) for block in self.blocks)
