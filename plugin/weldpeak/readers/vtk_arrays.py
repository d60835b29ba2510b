"""Finds the results among the arrays of a `.vtu` file, under the names that solvers and converters give them."""

import re
from xml.etree.ElementTree import Element

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.errors import ResultFileError
from weldpeak.readers.vtk_xml import Document

OF_POINTS, OF_CELLS = "point", "cell"
_STRESS = "xx", "yy", "zz", "xy", "yz", "xz"
# The components of an array that does not name them, by their number.
_UNNAMED = {6: _STRESS, 9: tuple(row + column for row in "xyz" for column in "xyz")}
_AXES = str.maketrans("123", "xyz")
# In small letters without marks. S and U are those of CalculiX and Abaqus, the last ones those of Code_Aster.
_STRESS_NAMES = re.compile(r"s|sig(ma)?|(nodal|cauchy)?stress(es)?(tensor|vector)?(nodal)?|.*si(gm|ef)noeu")
_DISPLACEMENT_NAMES = re.compile(r"u|disp|(nodal|total)?displacements?(vectors?|field)?|.*depl")
_MOST_LISTED = 12


def stresses_of(document: Document, piece: Element, nodes: int) -> Floats:
    """(nodes, 6), from one array or from one for each component; NaN if there is none."""
    if (array := _result(piece, "stress", _STRESS_NAMES, (6, 9))) is not None:
        return tensors_of(document, array, nodes)
    if components := _components(piece, _STRESS_NAMES, _STRESS):
        return np.hstack([rows_of(document, own, nodes) for own in components])
    return np.full((nodes, 6), np.nan)


def displacements_of(document: Document, piece: Element, nodes: int) -> Floats:
    """(nodes, 3); NaN if there are none."""
    if (array := _result(piece, "displacement", _DISPLACEMENT_NAMES, (3, 2))) is not None:
        values = rows_of(document, array, nodes)
        return values if values.shape[1] == 3 else np.pad(values, ((0, 0), (0, 1)))
    if components := _components(piece, _DISPLACEMENT_NAMES, _STRESS[:3]):
        return np.hstack([rows_of(document, own, nodes) for own in components])
    return np.full((nodes, 3), np.nan)


def listed_arrays(piece: Element) -> tuple[str, ...]:
    """Their names, each with its kind."""
    return tuple(
        f"{array.get('Name', '')!r:.40} ({_width(array)} per {where})"
        for where in (OF_POINTS, OF_CELLS)
        for array in _arrays(piece, where)
    )[:_MOST_LISTED]


def _result(piece: Element, name: str, other_names: re.Pattern[str], widths: tuple[int, int]) -> Element | None:
    if (array := array_named(piece, name, widths)) is not None:
        return array
    found = [own for own in _arrays(piece) if _width(own) in widths and other_names.fullmatch(_plain_name(own))]
    if len(found) > 1:
        names = " and ".join(f"{own.get('Name')!r:.40}" for own in found[:2])
        raise ResultFileError(f"both {names} may hold the {name}. Name the one to use {name}.")
    return found[0] if found else None


def _components(piece: Element, names: re.Pattern[str], wanted: tuple[str, ...]) -> list[Element] | None:
    """Arrays such as SXX, stress_xy or U1, if there is exactly one for each of the `wanted`."""
    found: dict[str, list[Element]] = {name: [] for name in wanted}
    for array in _arrays(piece):
        parts = re.fullmatch(r"(.+?)([xyz123]{1,2})", _plain_name(array))
        if parts and _width(array) == 1 and names.fullmatch(parts[1]):
            found.get("".join(sorted(_axes(parts[2]))), []).append(array)
    return [own[0] for own in found.values()] if all(len(own) == 1 for own in found.values()) else None


def _arrays(piece: Element, where: str = OF_POINTS) -> list[Element]:
    return piece.findall(f"{where.title()}Data/DataArray")


def _width(array: Element) -> int:
    return int(array.get("NumberOfComponents") or 1)


def _plain_name(array: Element) -> str:
    return re.sub(r"[\W_]", "", array.get("Name", "")).lower()


def tensors_of(document: Document, array: Element, count: int) -> Floats:
    values = rows_of(document, array, count)
    given = [array.get(f"ComponentName{index}", str(index)) for index in range(values.shape[1])]
    unnamed = given == [str(index) for index in range(len(given))]
    names = _UNNAMED[len(given)] if unnamed else [_axes(name) for name in given]
    columns = [next((names.index(own) for own in (name, name[::-1]) if own in names), -1) for name in _STRESS]
    if -1 in columns:
        raise ResultFileError(
            f"the stress has the components {', '.join(given)!r:.100}. Write it in global axes: {', '.join(_STRESS)}."
        )
    return values if columns == list(range(len(given))) else values[:, columns]


def _axes(component: str) -> str:
    """Such as xy for SXY, S12 and sigma_x_y; and xx for SX."""
    axes = re.sub(r"^.*[^xyz]", "", re.sub(r"[\W_]", "", component).lower().translate(_AXES))
    return axes * 2 if len(axes) == 1 else axes


def array_named(piece: Element, name: str, widths: tuple[int, int], where: str = OF_POINTS) -> Element | None:
    """The array of this name in any letter case."""
    found = [own for own in _arrays(piece, where) if own.get("Name", "").strip().lower() == name]
    if len(found) > 1:
        raise ResultFileError(f"{len(found)} {where} arrays are named {name}. Write one.")
    if found and (width := _width(found[0])) not in widths:
        raise ResultFileError(
            f"the {where} array {found[0].get('Name')!r} has {width} components. Write it with {widths[0]}."
        )
    return found[0] if found else None


def rows_of(document: Document, array: Element, nodes: int) -> Floats:
    width = _width(array)
    values = document.values(array, nodes * width).reshape(nodes, width)
    can_be_kept = values.dtype == float and values.flags.writeable and values.flags.aligned
    with np.errstate(invalid="ignore"):  # damage can leave a signalling NaN, which would warn at each use
        return np.multiply(values, 1.0, dtype=float, out=values if can_be_kept else None)
