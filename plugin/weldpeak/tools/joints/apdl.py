"""A joint as a deck for Mechanical APDL, which meshes it by the rules of the Peak Stress Method."""

import math
from collections.abc import Iterable, Sequence

from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import METALS
from weldpeak.tools.joints.layouts import Spot
from weldpeak.tools.joints.solid import Solid

ELEMENTS = ("solid187", "solid185", "plane182")
_PLANE182 = ["ET,1,PLANE182", "KEYOPT,1,1,3", "KEYOPT,1,3,2"]  # simplified enhanced strain; plane strain


def apdl_deck(solid: Solid, element: str, job: str | None = None) -> str:
    joint, metal = solid.joint, METALS[solid.joint.material]
    if element != "solid187" and (joint.kind in ("tube", "gusset") or (element == "plane182" and joint.width)):
        raise SettingsError(
            f"{element} cannot mesh this {joint.kind} joint, which is not plane. Give --element solid187."
        )
    lines = [
        f"! weldpeak joint: {joint}. Units: mm, N, MPa.",
        "! This deck follows the Ansys command reference; it has not been run on Ansys.",
        *("FINISH", "/CLEAR,NOSTART", *([f"/FILNAME,{job}"] if job else []), f"/TITLE,{str(joint)[:72]}"),
        *("/UNITS,MPA", "/PREP7", f"MP,EX,1,{metal.youngs_modulus:g}", f"MP,PRXY,1,{metal.poisson:g}"),
        *(f"ESIZE,{solid.size:g}", "MSHKEY,0"),
        *_meshed(solid, element),
        *_supports(solid, element == "plane182"),
        *(_moment(solid) if joint.kind == "tube" and joint.load != "tension" else _pressure(solid)),
        *("ALLSEL,ALL", "FINISH", "/SOLU", "ANTYPE,STATIC", "SOLVE", "FINISH"),
    ]
    return "\n".join(lines) + "\n"


def _meshed(solid: Solid, element: str) -> list[str]:
    layout, (near, far) = solid.layout, solid.depths
    area = _area(layout.outline, 1) + ([*_area(layout.hole, 101), "ASBA,1,2"] if layout.hole else [])
    quadrilaterals = [*_PLANE182, *area, "MSHAPE,0,2D", "AMESH,ALL"]
    if element == "plane182":
        return quadrilaterals
    if element == "solid185":
        swept = ["ET,2,SOLID185", "KEYOPT,2,2,3", "TYPE,2", f"EXTOPT,ESIZE,{max(round(far / solid.size), 1)}"]
        return [*quadrilaterals, *swept, "EXTOPT,ACLEAR,1", f"VEXT,ALL,,,0,0,{far:.10g}"]
    if solid.joint.kind == "tube":
        volume = [*area, "K,201,0,0", "K,202,0,1", "VROTAT,ALL,,,,,,201,202,360"]
    elif solid.joint.kind == "gusset":
        weld, attachment = solid.gusset_corners()
        plate = [0, layout.loaded_at, 0, solid.joint.plate / 2, near, far]
        blocks = [f"BLOCK,{_listed(limits)}" for limits in (plate, attachment.T.ravel())]
        volume = [*_keypoints(weld.tolist(), 1), "V,1,2,3,4,5,6,7,8", *blocks, "VADD,ALL"]
    else:
        volume = [*area, f"VEXT,ALL,,,0,0,{far:.10g}"]
    return ["ET,1,SOLID187", *volume, "MSHAPE,1,3D", "VMESH,ALL"]


def _area(corners: Sequence[Spot], first: int) -> list[str]:
    return [*_keypoints(corners, first), f"A,{_listed(range(first, first + len(corners)))}"]


def _keypoints(points: Iterable[Sequence[float]], first: int) -> list[str]:
    return [f"K,{number},{_listed(point)}" for number, point in enumerate(points, first)]


def _listed(values: Iterable[float]) -> str:
    return ",".join(f"{value + 0:.10g}" for value in values)


def _around(low: float, high: float) -> str:
    """Given one value, NSEL would take all within half a per cent of it."""
    return _listed([low - 1e-4, high + 1e-4])


def _supports(solid: Solid, plane: bool) -> list[str]:
    lines = []
    for support in solid.layout.supports if plane else solid.supports:
        for index, (axis, limits) in enumerate(support.where.items()):
            lines.append(f"NSEL,{'R' if index else 'S'},LOC,{axis.upper()},{_around(*limits)}")
        lines += [f"D,ALL,U{axis.upper()},0" for axis in support.held if not (plane and axis == "z")]
    return lines


def _loaded_end(solid: Solid) -> str:
    return f"NSEL,S,LOC,{'XY'[solid.layout.loaded_axis]},{_around(solid.layout.loaded_at, solid.layout.loaded_at)}"


def _pressure(solid: Solid) -> list[str]:
    at_zero, _, slope, _ = -solid.layout.traction[solid.layout.loaded_axis]
    gradient = [f"SFGRAD,PRES,0,Y,0,{slope:.10g}"] if slope else []
    return [_loaded_end(solid), *gradient, f"SF,ALL,PRES,{at_zero + 0:.10g}"]


def _moment(solid: Solid) -> list[str]:
    """On a pilot node, which spreads it over the tube's end without stiffening that."""
    joint = solid.joint
    bending = joint.stress * math.pi / 4 * (joint.radius**4 - (joint.radius - joint.plate) ** 4) / joint.radius
    return [
        *("ALLSEL,ALL", "*GET,pilot,NODE,0,NUM,MAXD", "pilot=pilot+1"),
        *("ET,2,CONTA174", "KEYOPT,2,2,2", "KEYOPT,2,4,1", "KEYOPT,2,12,5", "ET,3,TARGE170", "KEYOPT,3,2,1"),
        *("R,2", "REAL,2", "TYPE,2", _loaded_end(solid), "ESURF", "ALLSEL,ALL"),
        *(f"N,pilot,0,{solid.layout.loaded_at:.10g},0", "TYPE,3", "TSHAP,PILO", "E,pilot"),
        f"F,pilot,MY,{2 * bending:.10g}" if joint.load == "torsion" else f"F,pilot,MZ,{bending:.10g}",
    ]
