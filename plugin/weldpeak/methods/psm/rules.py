"""Where the constants K_FE hold: for which solver, elements, pattern at the tip and mesh density."""

import numpy as np

from weldpeak import formats
from weldpeak.arrays import Bools, Floats, Ints, median
from weldpeak.formats import MODES
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.methods.psm.constants import KEY_OPTIONS, TABLE_REACH_DEG, Basis, Constants
from weldpeak.methods.psm.profile import Profile, element_name, solver_name
from weldpeak.model.mesh import ElementType
from weldpeak.notices import Code

_RELEVANT_ENERGY = 0.05  # a mode below this share of the line's highest energy is not held to its rules
_ROUNDING = 1.005  # users round the element size
_CROWDED = 1.5  # element sizes between two lines
# How far element sizes may differ. A free mesh of tetrahedra has longer edges inside than along a line.
_SPREAD_OF_BRICKS = 1.3
_SPREAD_OF_TETRAHEDRA = 1.6


def violations(line: CheckedLine, mode_mpa: Floats, constants: Constants, profile: Profile | None) -> Findings:
    """Every rule that one line breaks.

    Parameters
    ----------
    line
        Seen through the stations at which the method has a value.
    mode_mpa : (stations, 3)
        Of the whole model. It says which modes matter.
    constants, profile
        Those in use.
    """
    relevant = _relevant_modes(line.at(mode_mpa))
    yield from _solver_and_elements(line, line.at(constants.basis), relevant, profile)
    yield from _tip_pattern(line)
    yield from _mesh_density(line, np.max(line.at(constants.least_ratio) * relevant, axis=1))
    yield from _crowding(line)
    yield from _evenness(line)


def _relevant_modes(mode_mpa: Floats) -> Bools:
    energies = mode_mpa**2
    relevant = energies > _RELEVANT_ENERGY * energies.sum(axis=1).max()
    return relevant if relevant.any() else np.broadcast_to([True, False, False], relevant.shape)


def _solver_and_elements(line: CheckedLine, bases: Ints, relevant: Bools, profile: Profile | None) -> Findings:
    model = line.case.survey.model
    from_profile = bases[relevant] == Basis.PROFILE
    if profile and from_profile.any():
        found = {(solver_name(model.solver), element_name(kind)) for kind in line.element_types}
        if others := found - {(profile.solver, profile.element)}:
            solver, element = min(others)
            yield (
                Code.PROFILE_MISMATCH,
                f"The profile is for {profile.element} from {profile.solver}, but this {line.kind} has "
                f"{element} from {solver}. Calibrate with the same solver, element and key options.",
            )
    if not from_profile.all() and model.by_ansys:
        for kind in line.element_types:
            yield from _formulation(kind)
    elif not from_profile.all():
        lacking = "The profile has no constant for this angle, mode or element. " if line.case.settings.profile else ""
        remedy = "Give a profile from `weldpeak calibrate`"
        remedy += ", or use --method auto." if line.case.settings.method == "psm" else "."
        yield (
            Code.OTHER_SOLVER,
            f"{lacking}The constants K_FE are those of Ansys's elements and mesher, but this result is from "
            f"{model.solver}. On other meshes they have read up to 27 % low. {remedy}",
        )
    borrowed = np.any((bases == Basis.BORROWED) & relevant, axis=0)
    if borrowed.any():
        yield (
            Code.NO_CONSTANT,
            "Quadratic bricks and quadrilaterals are calibrated only for mode I at 135 degrees. Mode "
            f"{' and '.join(np.array(MODES)[borrowed])} here uses the constant of SOLID187, with an unknown error. "
            f"Mesh this {line.kind} with SOLID187, SOLID185 or PLANE182.",
        )


def _formulation(kind: ElementType) -> Findings:
    if kind.name not in KEY_OPTIONS:
        yield (
            Code.ELEMENT_TYPE,
            f"{kind.name} is not calibrated; the constants of the same shape are used. Use SOLID187, SOLID185 "
            "or PLANE182.",
        )
    wrong = {key: value for key, value in KEY_OPTIONS.get(kind.name, {}).items() if kind.key_option(key) != value}
    if wrong:
        found = ", ".join(f"KEYOPT({key}) = {kind.key_option(key)}" for key in wrong)
        wanted = ", ".join(f"KEYOPT({key}) = {value}" for key, value in wrong.items())
        yield Code.KEY_OPTIONS, f"{kind.name} has {found}, which is not calibrated. Set {wanted} and solve again."


def _tip_pattern(line: CheckedLine) -> Findings:
    stations = line.case.survey.welds.stations
    tips = line.case.survey.tips
    if np.any(line.at(stations.far_nodes) != line.at(stations.nodes)):
        yield (
            Code.ROOT_GAP,
            "This root ends in a blunt gap, and its stress is the mean of the two corners. The constants are for "
            "a sharp tip: draw the root as a wedge, or as coincident faces.",
        )
        return
    if line.at(tips.mixed).any():
        yield (
            Code.ELEMENT_SHAPE,
            f"Wedges, pyramids, triangles or unlike elements meet at this {line.kind}, which is not calibrated. "
            "Mesh it with tetrahedra alone, or with bricks or quadrilaterals alone.",
        )
    mapped = line.stations[~(line.at(tips.mixed) | line.at(tips.tetrahedral) | line.at(stations.at_junction))]
    openings = stations.openings[mapped]
    fans = tips.fan[mapped]
    wanted = np.where(openings <= 90 + TABLE_REACH_DEG, 4, 2)
    wrong = np.flatnonzero(fans != wanted)
    if np.any((openings > 90 + TABLE_REACH_DEG) & (openings < 120 - TABLE_REACH_DEG)):
        yield (
            Code.TIP_PATTERN,
            "Between 95 and 115 degrees the sources disagree on whether two or four elements must share the tip. "
            f"Mesh this {line.kind} with SOLID187, which needs no pattern.",
        )
    elif len(wrong):
        yield (
            Code.TIP_PATTERN,
            f"{fans[wrong[0]]:g} elements share the tip in a section across this {line.kind}, and the constants "
            f"need {wanted[wrong[0]]}. Mesh it with {wanted[wrong[0]]}, or with SOLID187, which needs no pattern.",
        )


def _mesh_density(line: CheckedLine, least_ratio: Floats) -> Findings:
    """`least_ratio` is the a/d that the relevant modes ask for at each of the line's stations; 0 for none."""
    size = median(line.at(line.case.screening.element_size))
    limits = _reference_lengths(line, np.where(least_ratio == 0, np.nan, least_ratio))
    excess = np.nan_to_num([size * needed / length for length, needed in limits.values()])
    which, row = np.unravel_index(excess.argmax(), excess.shape)
    if excess[which, row] > _ROUNDING:
        name, (length, needed) = list(limits.items())[which]
        largest = np.nanmin([length / needed for length, needed in limits.values()])
        yield (
            Code.COARSE_MESH,
            f"Elements of {size:.3g} mm are too large for the {name} of {length[row]:.3g} mm: a/d is "
            f"{length[row] / size:.2g} and must be at least {needed[row]:g}. Mesh this {line.kind} at "
            f"{_finer(largest)}.",
        )


def _reference_lengths(line: CheckedLine, least_ratio: Floats) -> dict[str, tuple[Floats, Floats]]:
    """By name: each length a in mm at the line's stations, and the least a/d."""
    sizes = line.case.survey.sizes
    tips = line.case.survey.tips
    leg = line.at(sizes.leg)
    if line.is_root:
        return {
            "root length": (line.at(sizes.root_length), least_ratio),
            "ligament ahead of the root": (leg, least_ratio),
        }
    thickness = line.at(line.case.thickness)
    two_sided = line.at(sizes.two_sided)
    is_quadratic_brick = line.at(tips.quadratic) & ~line.at(tips.tetrahedral)
    return {
        "plate thickness": (np.where(two_sided, np.nan, thickness), least_ratio),
        "half plate thickness": (np.where(two_sided, thickness / 2, np.nan), least_ratio),
        "weld leg": (leg, np.where(is_quadratic_brick, 3.0, 1.0)),
        "attachment thickness": (line.at(sizes.attachment), np.ones_like(least_ratio)),
    }


def _crowding(line: CheckedLine) -> Findings:
    survey = line.case.survey
    if np.any(line.at(survey.sizes.clearance) < _CROWDED * line.at(survey.welds.stations.spacings)):
        clearance = line.least(survey.sizes.clearance)
        advice = f"Mesh this {line.kind} at {_finer(clearance / 3)}." if clearance > 1e-6 else "Join the two bodies."
        yield (
            Code.LINES_TOO_CLOSE,
            f"Another line is only {clearance:.3g} mm away, about one element, so the two disturb each other's "
            f"peak stress. {advice}",
        )


def _evenness(line: CheckedLine) -> Findings:
    survey = line.case.survey
    spread = _SPREAD_OF_TETRAHEDRA if line.at(survey.tips.tetrahedral).any() else _SPREAD_OF_BRICKS
    along = line.at(survey.welds.stations.spacings)
    across = float(line.at(survey.tips.size_across).mean())
    used = float(line.at(line.case.screening.element_size).mean())
    if along.max() > spread * along.min():
        yield (
            Code.UNEVEN_SIZE,
            f"The element size varies from {along.min():.3g} to {along.max():.3g} mm along this {line.kind}, and "
            "the constants are for an even mesh. Mesh it and its surroundings with one size.",
        )
    elif not 1 / spread <= across / used <= spread:
        yield (
            Code.UNEVEN_SIZE,
            f"The elements measure {across:.3g} mm across this {line.kind}, but the size used is {used:.3g} mm. "
            "Mesh with one size in all directions, and give --element-size only as it was set in the mesher.",
        )


def _finer(size: float) -> str:
    return formats.finer(size * _ROUNDING)
