"""The smallest fillet that meets the required life, for each joint that has no weld drawn.

Each trial leg is assessed like any other, on the one solution that the model has. A toe of a weld that carries no load
gets worse as the leg grows, so the legs are tried from the smallest up, and not by halving.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from weldpeak.arrays import highest, lowest
from weldpeak.assessing.scope import choose_scope
from weldpeak.assessment import Assessment, Line, WeldSize
from weldpeak.errors import SettingsError
from weldpeak.frozen import frozen_value
from weldpeak.methods.case import Progress
from weldpeak.methods.section.redrawn import REDRAWN_SECTION
from weldpeak.settings import Settings
from weldpeak.settings.groups import AUTO
from weldpeak.welds.added import ADDED_FILLETS
from weldpeak.welds.survey import Survey

SMALLEST_LEG_MM = 3

_LARGEST_LEG = 2  # thicknesses of the attached plate
_STEEPEST_FALL = 2  # the stress falls no faster than the leg to this power, as in a single fillet under bending
_RISES_TO_GIVE_UP = 2


@frozen_value
class _Joint:
    """The lines that take its size, and the attached plate's thickness in mm.

    A joint of solids is tried alone, on the numbers of its `nodes`. The `seam`s of shells share each trial.
    """

    ids: tuple[int, ...]
    thickness: float
    nodes: tuple[int, ...] = ()
    seam: int = -1

    def lines_in(self, assessment: Assessment) -> list[Line]:
        if self.nodes or not (shells := assessment.shells):
            return [line for line in assessment.lines if line.finder == ADDED_FILLETS]
        ids = shells.first_line + 1 + np.flatnonzero(shells.seams == self.seam)
        return [line for line in assessment.lines if line.id in ids]


@frozen_value
class _Trial:
    """One leg at one joint: the highest utilisation, the kind of line that has it, and whether the life is met."""

    leg: int
    utilisation: float
    kind: str | None
    is_met: bool


def with_sized_welds(
    settings: Settings,
    survey_under: Callable[[Settings], Survey],
    assess: Callable[[Settings], Assessment],
    progress: Progress,
) -> Assessment:
    """The assessment with the legs that were found. Where none will do, with the one that comes nearest."""
    if settings.require_life is None:
        raise SettingsError("size_weld finds the leg that meets a life. Give --require-life.")
    trials = settings.updated(size_weld=False, compare=False, weld_leg=SMALLEST_LEG_MM)
    survey = survey_under(trials)
    lines = dict(settings.lines or {})
    sizes = []
    has_rough_trials = settings.method == AUTO and not settings.gives("hfmi")

    @cache
    def assess_leg(leg: int, is_rough: bool, nodes: tuple[int, ...]) -> Assessment:
        progress(f"Sizing the welds: {leg} mm")
        chosen = {"method": REDRAWN_SECTION.name} if is_rough else {}
        return assess(trials.updated(weld_leg=leg, **chosen, **{"nodes": nodes} if nodes else {}))

    joints = [*_of_solids(survey, settings), *_of_shells(survey, settings)]
    if not (survey.added or joints):
        raise SettingsError("size_weld puts fillets on corners without a weld, and the model has none. Leave it out.")
    for joint in joints:
        tried = _search(joint, assess_leg, has_rough_trials and bool(joint.nodes))
        sizes.append(_outcome(joint.ids, tried))
        lines |= {id: dataclasses.replace(settings.for_line(id), weld_leg=_best(tried).leg) for id in joint.ids}
    sized = assess(settings.updated(size_weld=False, weld_leg=None, weld_throat=None, lines=lines or None))
    return dataclasses.replace(sized, weld_sizes=tuple(sizes))


def _of_solids(survey: Survey, settings: Settings) -> Iterator[_Joint]:
    """Each joint of bare corners that gets a fillet, unless the settings give its size."""
    if not survey.added:
        return
    added = survey.added
    has_own_size = [
        bool(own.weld_leg or own.weld_throat) for own in map(settings.for_line, range(1, len(added.too_large) + 1))
    ]
    labels = added.joints.joints
    is_open = np.isfinite(added.asked.legs) & ~np.isin(labels, labels[has_own_size])
    in_scope = choose_scope(survey, settings).lines - len(labels)
    is_open &= np.isin(labels, labels[added.corners[in_scope[in_scope >= 0]]])
    for label in np.unique(labels[is_open]):
        own = np.flatnonzero(is_open & (labels == label))
        stations = np.flatnonzero(np.isin(survey.welds.stations.lines, own))
        nodes = survey.model.mesh.node_numbers[survey.welds.stations.nodes[stations]]
        thickness = np.nan_to_num(lowest(added.joints.attached_thickness[stations]))
        yield _Joint(tuple((own + 1).tolist()), thickness, nodes=tuple(nodes.tolist()))


def _of_shells(survey: Survey, settings: Settings) -> Iterator[_Joint]:
    """The same, for each seam."""
    if not (shells := survey.shells):
        return
    ids = shells.first_line + 1 + np.arange(len(shells))
    has_own_size = [bool(own.weld_leg or own.weld_throat) for own in map(settings.for_line, ids.tolist())]
    is_open = (shells.legs > 0) & ~shells.is_root & ~np.isin(shells.seams, shells.seams[has_own_size])
    is_open &= np.isin(shells.seams, shells.seams[np.isin(ids - 1, choose_scope(survey, settings).lines)])
    thickness = shells.junctions.seams.mean(shells.junctions.seams.thickness)
    for seam in np.unique(shells.seams[is_open]).tolist():
        own = tuple(ids[is_open & (shells.seams == seam)].tolist())
        yield _Joint(own, lowest(thickness[seam, shells.fillets.is_attached[seam]]), seam=seam)


def _search(
    joint: _Joint, assess_leg: Callable[[int, bool, tuple[int, ...]], Assessment], has_rough_trials: bool
) -> list[_Trial]:
    """The trials, in rising order. Plane sections alone rule out most legs at little cost."""
    tried: list[_Trial] = []
    largest = math.ceil(_LARGEST_LEG * joint.thickness)
    leg = SMALLEST_LEG_MM
    while leg <= max(largest, SMALLEST_LEG_MM):
        trial = _trial(joint, leg, assess_leg(leg, True, joint.nodes)) if has_rough_trials else None
        if not (trial and trial.utilisation > 1):
            trial = _trial(joint, leg, assess_leg(leg, False, joint.nodes))
        if math.isnan(trial.utilisation) and tried:  # it no longer fits on the plates
            break
        tried.append(trial)
        last = [one.utilisation for one in tried[-1 - _RISES_TO_GIVE_UP :]]
        if trial.is_met or (len(last) > _RISES_TO_GIVE_UP and last == sorted(last)):
            break
        next_possible = math.ceil(leg * np.fmax(trial.utilisation, 1) ** (1 / _STEEPEST_FALL))
        leg = max(leg + 1, min(next_possible, largest))
    return tried


def _trial(joint: _Joint, leg: int, assessment: Assessment) -> _Trial:
    own = joint.lines_in(assessment)
    lines = [line for line in own if line.critical]
    if not lines:
        return _Trial(leg, math.nan, None, is_met=False)
    worst = max(lines, key=lambda line: highest(line.table.lives.utilisation))
    utilisation = highest(worst.table.lives.utilisation)
    ids = {line.id for line in own}
    is_blocked = any(gap.blocks and gap.line in ids for gap in assessment.coverage.gaps)
    return _Trial(leg, utilisation, worst.kind, is_met=utilisation <= 1 and not is_blocked)


def _best(tried: list[_Trial]) -> _Trial:
    return min(tried, key=lambda one: (not one.is_met, np.nan_to_num(one.utilisation, nan=np.inf)))


def _outcome(ids: tuple[int, ...], tried: list[_Trial]) -> WeldSize:
    """What decides is what fails with the next smaller leg that was tried."""
    best = _best(tried)
    deciding = tried[-2] if best.is_met and len(tried) > 1 else best
    return WeldSize(ids, best.leg if best.is_met else None, deciding.kind, best.leg, best.utilisation)
