"""Which bare corners get a fillet of what size, as the settings ask; and what is said of them."""

import numpy as np

from weldpeak.arrays import Floats, group_mean
from weldpeak.assessing import shell_rules
from weldpeak.assessing.fillet_sizes import leg_of, penetration_of
from weldpeak.errors import SettingsError
from weldpeak.methods.checked_line import Findings
from weldpeak.notices import Code, listed
from weldpeak.settings import Settings
from weldpeak.welds.added import FilletSizes
from weldpeak.welds.bare import BareJoints
from weldpeak.welds.shells.lines import OF_SHELLS
from weldpeak.welds.survey import Survey
from weldpeak.welds.surveyor import Surveyor

OPTIONS = "weld_leg", "weld_throat"


def with_fillets(surveyor: Surveyor, survey: Survey, settings: Settings) -> Survey:
    """The same survey, unless a fillet is asked for."""
    is_asked = any(map(settings.gives, OPTIONS))
    if survey.shells and (is_asked or not settings.load_carrying):
        survey = surveyor.with_shell_fillets(survey, shell_rules.fillets_for(survey.shells, settings))
    if not is_asked:
        return survey
    joints = surveyor.bare_joints(survey, settings.load_carrying)
    sizes = _sizes(survey, joints, settings)
    return surveyor.with_fillets(survey, joints, sizes) if np.isfinite(sizes.legs).any() else survey


def _sizes(survey: Survey, joints: BareJoints, settings: Settings) -> FilletSizes:
    """A line's own size comes first, then that of the line opposite, and then the general one."""
    welds = survey.welds
    choices = [settings.for_line(id) for id in range(1, len(welds) + 1)]
    can_have_size = joints.is_bare | (np.isin(welds.finders, OF_SHELLS) & ~welds.is_root)
    for id, own in (settings.lines or {}).items():
        if (own.weld_leg or own.weld_throat) and not (id <= len(welds) and can_have_size[id - 1]):
            raise SettingsError(
                f"[lines.{id}] gives the size of a weld, but that line is no bare corner. Take the id from a run "
                "without --weld-leg."
            )

    def of_opposite(values: Floats) -> Floats:
        return np.append(values, np.nan)[joints.opposite]

    openings = group_mean(welds.stations.lines, welds.stations.openings, len(welds))
    legs_per_throat = 1 / np.cos(np.radians(openings / 2))
    own_legs = np.array([leg_of(own, factor) for own, factor in zip(choices, legs_per_throat, strict=True)])
    legs = np.where(np.isnan(of_opposite(own_legs)), leg_of(settings, legs_per_throat), of_opposite(own_legs))
    is_left_bare = joints.is_inside | (of_opposite(np.array([own.one_sided for own in choices], float)) > 0)
    legs = np.where(np.isnan(own_legs), np.where(is_left_bare, np.nan, legs), own_legs)
    legs[~joints.is_bare | np.array([own.skip for own in choices], bool)] = np.nan

    own_depths = np.array([penetration_of(own) for own in choices])
    depths = np.where(np.isnan(own_depths), of_opposite(own_depths), own_depths)
    return FilletSizes(legs, np.where(np.isnan(depths), np.nan_to_num(penetration_of(settings), posinf=np.inf), depths))


def in_words(survey: Survey, settings: Settings) -> str:
    """For the list of assumptions."""
    added = survey.added
    assert added
    first_new = len(added.too_large) + 1
    kinds: dict[str, list[int]] = {}
    for line in np.unique(added.corners).tolist():
        depth = added.asked.penetrations[line]
        fused = {0: "no penetration", np.inf: "full penetration"}.get(depth, f"fused {depth:g} mm deep")
        words = f"leg {added.asked.legs[line]:.3g} mm, {fused}{', on one side' if added.is_single[line] else ''}"
        kinds.setdefault(words, []).append(line)
    parts = [
        f"{words}, on the corners {listed([line + 1 for line in lines])}, as the lines "
        f"{listed((first_new + np.flatnonzero(np.isin(added.corners, lines))).tolist())}"
        for words, lines in kinds.items()
    ]
    if added.joints.is_guessed[added.corners].any():
        which = "more" if settings.load_carrying else "less"
        parts.append(f"in a cross, the {which} highly stressed plate is the one that is interrupted")
    return "; ".join(parts)


def findings(survey: Survey, settings: Settings) -> Findings:
    """What the added fillets leave in doubt."""
    added = survey.added
    if not added:
        if any(map(settings.gives, OPTIONS)) and not (survey.shells and np.any(survey.shells.legs > 0)):
            yield Code.OPTION_UNUSED, "No corner is bare, so no fillet is added. Leave out --weld-leg."
        return
    if len(added.corners):
        yield (
            Code.ADDED_WELD,
            "The model was solved without the added fillets, and its forces load them. That is exact where statics "
            "alone give those forces. Fillets stiffen a joint, so one that is bent by a given rotation draws more: "
            "about the leg over the plate's free length.",
        )
    if single := (np.flatnonzero(added.is_single & added.has_root) + 1).tolist():
        yield (
            Code.ADDED_WELD,
            f"The single fillets on the corners {listed(single)} lie off their plates' middle. A plane section takes "
            "the plate as free to turn for the root, and as held for the toes. In a box or a frame both can be over "
            "twice the truth: draw the weld for a closer value.",
        )
    if too_large := (np.flatnonzero(added.too_large) + 1).tolist():
        yield (
            Code.BARE_CORNER,
            f"The fillet does not fit on the plates at the lines {listed(too_large)}, which stay bare. Give them a "
            "smaller weld_leg, or draw the weld.",
        )
