"""The calibration constants K_FE of the Peak Stress Method, for Ansys's elements and mesher."""

from enum import IntEnum

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, distinct
from weldpeak.frozen import frozen
from weldpeak.mechanics.williams import MODE_II_LIMIT_DEG

SOURCE = (
    "Meneghetti and Campagnolo, Int. J. Fatigue 139 (2020), and the fits of Visentin, Campagnolo and "
    "Meneghetti, as tabulated by Sacchet (Padova thesis, tables 1.3 and 1.6); for PLANE183 and SOLID186, "
    "Giacomini (Padova thesis, table 5.1)"
)
TABLE_REACH_DEG = 5.05  # five degrees, and a little for rounding
_BLEND_DEG = 15 - 2 * TABLE_REACH_DEG  # just what lies between the reaches of 120 and 135 degrees


class Family(IntEnum):
    """Elements that share their constants. A quadrilateral counts as the brick it extrudes to."""

    BRICK8 = 0
    BRICK20 = 1
    TETRA4 = 2
    TETRA10 = 3


class Basis(IntEnum):
    """Where a constant comes from."""

    NOT_SINGULAR = 0
    TABLE = 1
    FIT = 2
    BORROWED = 3  # from the ten-node tetrahedron, for want of any
    PROFILE = 4


# Family and mode: {opening angle: (K_FE, tolerance, least a/d)}
_TABLE: dict[tuple[Family, int], dict[int, tuple[float, float, float]]] = {
    (Family.BRICK8, 0): dict.fromkeys((0, 90, 120, 135), (1.38, 0.03, 3)),
    (Family.BRICK8, 1): {0: (3.38, 0.03, 14), 90: (2.62, 0.10, 10)},
    (Family.BRICK8, 2): {0: (1.93, 0.03, 12), 135: (1.93, 0.03, 3)},
    (Family.TETRA4, 0): dict.fromkeys((0, 90, 120, 135), (1.75, 0.22, 3)),
    (Family.TETRA4, 1): {0: (2.65, 0.15, 3), 90: (2.90, 0.10, 1)},
    (Family.TETRA4, 2): dict.fromkeys((0, 90, 120, 135), (2.50, 0.15, 5)),
    (Family.TETRA10, 0): {**dict.fromkeys((0, 90, 120), (1.05, 0.15, 3)), 135: (1.21, 0.10, 1)},
    (Family.TETRA10, 1): {0: (1.63, 0.20, 1), 90: (2.65, 0.10, 1)},
    (Family.TETRA10, 2): {
        **dict.fromkeys((0, 90), (1.37, 0.15, 3)),
        **dict.fromkeys((120, 135), (1.70, 0.10, 3)),
    },
    (Family.BRICK20, 0): {135: (1.05, 0.06, 3)},
}
# Family and mode: {angle from which it holds: polynomial in the angle, highest power first}
_FITS: dict[tuple[Family, int], dict[int, tuple[float, ...]]] = {
    (Family.BRICK8, 0): {0: (1.943e-5, -9.690e-4, 1.365), 120: (2.679e-4, -6.086e-2, 4.768)},
    (Family.BRICK8, 1): {0: (2.665e-4, -3.054e-2, 3.380)},
    (Family.BRICK8, 2): {0: (1.930,), 120: (6.377e-5, -7.573e-3, 1.803)},
    (Family.TETRA4, 0): {0: (2.018e-9, -2.666e-7, 2.529e-5, -3.913e-3, 1.811)},
    (Family.TETRA4, 1): {0: (4.837e-5, 1.177e-4, 2.499)},
    (Family.TETRA4, 2): {0: (1.909e-5, -3.226e-3, 2.474)},
    (Family.TETRA10, 0): {0: (4.983e-11, -1.439e-8, 1.529e-6, -4.665e-5, -1.488e-3, 1.047)},
    (Family.TETRA10, 1): {0: (1.132e-6, -1.171e-5, 3.053e-3, 1.612)},
    (Family.TETRA10, 2): {0: (9.955e-12, -1.345e-9, -1.542e-7, 6.567e-5, -2.853e-3, 1.309)},
}
# The calibrated Ansys elements, with the value that each key option must have.
KEY_OPTIONS: dict[str, dict[int, int]] = {
    "PLANE182": {1: 3, 6: 0},
    "PLANE42": {2: 0},
    "PLANE183": {6: 0},
    "PLANE82": {},
    "SOLID185": {2: 3, 6: 0},
    "SOLID45": {1: 0, 2: 0},
    "SOLID186": {2: 1, 6: 0},
    "SOLID95": {11: 0},
    "SOLID187": {6: 0},
    "SOLID92": {},
    "SOLID285": {1: 1},
}


@frozen
class Constants:
    """(points, 3), by mode. All 0 for mode II where it is not singular."""

    k_fe: Floats
    tolerance: Floats  # relative
    least_ratio: Floats  # a/d
    basis: Ints


def family_of(tetrahedral: Bools, quadratic: Bools) -> Ints:
    """(stations,): the `Family` of the elements at each."""
    return 2 * tetrahedral + quadratic


def constants_for(families: Ints, opening_deg: Floats) -> Constants:
    """For the element `Family` and the opening angle at each station, both (stations,).

    They are the table's within five degrees of one of its angles, and pass from there to the fits without a step.
    """
    values = np.zeros((len(families), 3, 4))
    for family in distinct(families).tolist():
        chosen = families == family
        for mode in range(3):
            values[chosen, mode] = _look_up(Family(family), mode, opening_deg[chosen])
    values[opening_deg >= MODE_II_LIMIT_DEG, 1] = 0
    return Constants(values[..., 0], values[..., 1], values[..., 2], values[..., 3].astype(int))


def _look_up(family: Family, mode: int, opening_deg: Floats) -> Floats:
    """(angles, 4): K_FE, tolerance, least a/d and basis."""
    table = _TABLE.get((family, mode), {})
    if (family, mode) in _FITS:
        # The fits come without limits; they get the stricter ones of the tabulated angles on each side.
        rows = np.array(list(table.values()))
        above = np.searchsorted(list(table), opening_deg)
        limits = np.maximum(rows[np.maximum(above - 1, 0), 1:], rows[np.minimum(above, len(rows) - 1), 1:])
        found = np.column_stack([np.zeros_like(opening_deg), limits, np.full_like(opening_deg, Basis.FIT)])
    else:
        found = _look_up(Family.TETRA10, mode, opening_deg)
        found[:, 3] = Basis.BORROWED
    for angle, row in table.items():
        found[np.abs(opening_deg - angle) <= TABLE_REACH_DEG] = (*row, Basis.TABLE)
    found[:, 0] = _k_fe(family, mode, opening_deg)
    return found


def _k_fe(family: Family, mode: int, opening_deg: Floats) -> Floats:
    """The table's value within its reach, and the fit beyond a further five degrees. Between them it passes evenly."""
    table = _TABLE.get((family, mode), {})
    fitted = _fitted(family, mode, opening_deg)
    weights = np.zeros((len(table), len(opening_deg)))
    for weight, angle in zip(weights, table, strict=True):
        weight[:] = np.clip(1 - (np.abs(opening_deg - angle) - TABLE_REACH_DEG) / _BLEND_DEG, 0, 1)
    from_table = np.array([row[0] for row in table.values()]) @ weights
    return from_table + (1 - weights.sum(axis=0)) * fitted


def _fitted(family: Family, mode: int, opening_deg: Floats) -> Floats:
    if (family, mode) not in _FITS:
        return _k_fe(Family.TETRA10, mode, opening_deg)
    values = np.zeros_like(opening_deg)
    for start, polynomial in _FITS[family, mode].items():
        share = np.clip((opening_deg - start) / _BLEND_DEG, 0, 1) if start else 1
        values += share * (np.polyval(polynomial, opening_deg) - values)
    return values
