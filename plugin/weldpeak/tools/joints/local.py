"""The local methods on a prismatic joint, whose whole outline serves as the section."""

import numpy as np

from weldpeak.arrays import Floats, unit
from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import METALS
from weldpeak.methods.section.method import ON_WHOLE_JOINTS
from weldpeak.methods.section.outline import Edge, Loop, Outline, Rounding, SectionError
from weldpeak.methods.section.quantities import Section
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.layouts import Layout, Spot, layout_of
from weldpeak.welds.lines import ROOT_BELOW_DEG


def local_values(joint: Joint, method: str | None, groove: Rounding | None) -> dict[str, dict[str, float]]:
    """Compute what ``weldpeak joint`` adds for ``--method`` and ``--hfmi``.

    Parameters
    ----------
    joint : Joint
    method : {"sed", "notch-stress"} or None
        Applied at every notch.
    groove : Rounding or None
        An HFMI groove, cut at the toe on the plate.

    Returns
    -------
    dict of dict
        Stresses in MPa, by the name of the notch and by JSON key.

    Raises
    ------
    SettingsError
        If there is no toe for the groove, or as `local_stress` does.
    """
    notches = layout_of(joint).notches
    if groove and "toe" not in notches:
        raise SettingsError(f"a {joint.kind} joint has no toe to treat. Leave out --hfmi.")
    values: dict[str, dict[str, float]] = {name: {} for name in notches}
    if method:
        by_section, key = ON_WHOLE_JOINTS[method]
        for name, notch in notches.items():
            values[name][key] = local_stress(joint, name, by_section.rounding(notch.opening_deg < ROOT_BELOW_DEG))
    if groove:
        values["toe"]["hfmi_eq_peak_mpa"] = local_stress(joint, "toe", groove)
    return values


def local_stress(joint: Joint, notch: str, rounding: Rounding | None) -> float:
    """Solve a joint in plane strain, refined at one notch.

    Parameters
    ----------
    joint : Joint
        Neither a tube nor of finite width.
    notch : str
        Its name in the layout, such as ``"toe"``. The other notches stay sharp.
    rounding : Rounding or None
        The shape of its tip; None leaves it sharp.

    Returns
    -------
    float
        In MPa: the equivalent peak stress at a sharp tip or a groove, and otherwise the notch stress.

    Raises
    ------
    SettingsError
        If the joint is not plane, or the rounding or control volume does not fit it.
    """
    if joint.width or joint.kind == "tube":
        raise SettingsError("no section stands for this joint. Give --solve FILE.rst, and assess that by the method.")
    layout = layout_of(joint)
    metal = METALS[joint.material]
    tip = layout.notches[notch].tip

    def loads(points: Floats) -> Floats:
        """The loaded end is normal to x, so its traction is the stress xx."""
        stresses = np.zeros((1, len(points), 6))
        stresses[..., 0] = layout.traction[0, 0] + (points + tip) @ layout.traction[0, 1:3]
        return stresses

    with_tip_first = sorted(layout.loops, key=lambda loop: tip not in loop)
    outline = Outline(tuple(_loop(layout, spots, tip) for spots in with_tip_first))
    section = Section(outline, loads, metal.poisson, metal.control_radius, size=joint.plate / 8)
    try:
        reading = section.read(rounding, scales=np.ones((1, 2)))
    except SectionError as error:
        raise SettingsError(f"at the {notch}, {error}. Change the dimensions.") from None
    return float(reading.stress[0])


def _loop(layout: Layout, spots: list[Spot], tip: Spot) -> Loop:
    """One loop of the layout about the tip, with the load and the supports as kinds of edge."""
    first = spots.index(tip) if tip in spots else 0
    corners = np.roll(spots, -first, axis=0).astype(float)
    starts = np.pad(corners, ((0, 0), (0, 1)))
    ends = np.roll(starts, -1, axis=0)
    starts_loaded = np.isclose(starts[:, layout.loaded_axis], layout.loaded_at)
    ends_loaded = np.roll(starts_loaded, -1)
    edges = np.where(starts_loaded & ends_loaded, int(Edge.LOADED), int(Edge.FREE))
    runs_along = np.abs(unit(ends - starts)) > 0.5  # (edges, 3); a held edge is parallel to x or y
    for support in layout.supports:
        is_held = support.holds(starts) & support.holds(ends)
        for axis, name in enumerate("xy"):
            if name in support.held:
                edges[is_held & runs_along[:, axis]] |= int(Edge.HELD_IN_PLANE)
                edges[is_held & ~runs_along[:, axis]] |= int(Edge.HELD_NORMAL)
    return Loop(corners - tip, edges)
