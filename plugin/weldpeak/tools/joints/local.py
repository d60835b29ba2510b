"""The local methods on a prismatic joint, whose whole outline serves as the section."""

import numpy as np

from weldpeak.arrays import Floats, unit
from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import METALS
from weldpeak.methods.section.outline import FILLET, KEYHOLE, Edge, Loop, Outline, Rounding, SectionError
from weldpeak.methods.section.quantities import Section
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.layouts import Layout, Spot, layout_of
from weldpeak.welds.lines import ROOT_BELOW_DEG


def local_values(joint: Joint, method: str | None, groove: Rounding | None) -> dict[str, dict[str, float]]:
    """By notch and JSON key. The groove is cut at the toe on the plate."""
    notches = layout_of(joint).notches
    if groove and "toe" not in notches:
        raise SettingsError(f"a {joint.kind} joint has no toe to treat. Leave out --hfmi.")
    values: dict[str, dict[str, float]] = {name: {} for name in notches}
    for name, notch in notches.items():
        if method == "sed":
            values[name]["sed_eq_peak_mpa"] = local_stress(joint, name, None)
        elif method:
            rounding = KEYHOLE if notch.opening_deg < ROOT_BELOW_DEG else FILLET
            values[name]["notch_stress_mpa"] = local_stress(joint, name, rounding)
    if groove:
        values["toe"]["hfmi_eq_peak_mpa"] = local_stress(joint, "toe", groove)
    return values


def local_stress(joint: Joint, notch: str, rounding: Rounding | None) -> float:
    """In plane strain: the stress of equal energy at the sharp tip or a groove, or else the notch stress."""
    if joint.width or joint.kind == "tube":
        raise SettingsError("no section stands for this joint. Give --solve FILE.rst, and assess that by the method.")
    layout, metal = layout_of(joint), METALS[joint.material]
    tip = layout.notches[notch].tip

    def loads(points: Floats) -> Floats:
        stresses = np.zeros((1, len(points), 6))
        stresses[..., 0] = layout.traction[0, 0] + (points + tip) @ layout.traction[0, 1:3]
        return stresses

    loops = sorted(filter(None, (layout.outline, layout.hole)), key=lambda loop: tip not in loop)
    outline = Outline(tuple(_loop(layout, loop, tip) for loop in loops))
    section = Section(outline, loads, metal.poisson, metal.control_radius, joint.plate / 2)
    try:
        return float(section.read(rounding, np.ones((1, 2))).stress[0])
    except SectionError as error:
        raise SettingsError(f"at the {notch}, {error}. Change the dimensions.") from None


def _loop(layout: Layout, spots: list[Spot], tip: Spot) -> Loop:
    corners = np.roll(spots, -spots.index(tip) if tip in spots else 0, axis=0).astype(float)
    ends = np.pad([corners, np.roll(corners, -1, axis=0)], ((0, 0), (0, 0), (0, 1)))
    along = np.abs(unit(ends[1] - ends[0])) > 0.5
    edges = np.all(np.isclose(ends[..., layout.loaded_axis], layout.loaded_at), axis=0) * int(Edge.LOADED)
    for support in layout.supports:
        held = support.holds(ends[0]) & support.holds(ends[1])
        for axis in (index for index, name in enumerate("xy") if name in support.held):
            edges |= held * np.where(along[:, axis], int(Edge.HELD_IN_PLANE), int(Edge.HELD_NORMAL))
    return Loop(corners - tip, edges)
