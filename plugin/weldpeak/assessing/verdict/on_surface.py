"""Gaps on the surface away from the lines: any stress there that could give a shorter life, as at a blend."""

import dataclasses
from collections.abc import Iterator
from functools import partial

import numpy as np

from weldpeak.arrays import Ints
from weldpeak.assessing.verdict import parent_metal
from weldpeak.assessing.verdict.estimates import Candidate, Yardstick
from weldpeak.cores import in_parallel
from weldpeak.coverage import Gap
from weldpeak.methods.case import Case
from weldpeak.table import plain
from weldpeak.welds.surface_peaks import SurfacePeaks, find_surface_peaks

_MOST_PEAKS = 500  # whose cycles are counted, of those with the highest bound
_IF_PARENT_METAL = "Check it as parent metal, by `weldpeak multiaxial`, and then dismiss it."
_REMEDY = f"{_IF_PARENT_METAL} If it is a weld's toe or root, draw it sharp, or round it by 1 mm."


def gaps(case: Case, yardstick: Yardstick) -> tuple[list[Candidate], list[Gap]]:
    """The peaks that may matter; and those that would, were they not the singular stress at a support or point load."""
    if not len(case.survey.model.mesh.shapes):
        return [], []
    case.progress("Searching the surface")
    peaks = surface_peaks(case)
    in_scope = parent_metal.in_scope(case, peaks.nodes) & parent_metal.could_matter(case, peaks.bound, yardstick)

    singular = []
    at_supports = peaks.nodes[in_scope & peaks.is_supported][: parent_metal.MOST_SINGULAR]
    for gap, _ in _regions(case, peaks, at_supports, yardstick):
        singular.append(dataclasses.replace(gap, reason=parent_metal.AT_A_SUPPORT, remedy=""))
    found = []
    for gap, nodes in _regions(case, peaks, peaks.nodes[in_scope & ~peaks.is_supported][:_MOST_PEAKS], yardstick):
        if not gap.can_be_dismissed or peaks.is_notch(case.survey, int(nodes[0])):
            found.append(Candidate(gap, nodes))
        elif peaks.is_spike(int(nodes[0])):
            singular.append(dataclasses.replace(gap, reason="a spike on a flat face, as under a point load", remedy=""))
        else:
            found += _in_plain_metal(case, peaks, nodes, yardstick)

    lacking = peaks.lacks_stress[parent_metal.in_scope(case, peaks.lacks_stress)]
    if len(lacking):
        reason = f"{len(lacking):,} nodes of the surface have no stress"
        found.append(Candidate(Gap("missing stresses", reason, "Store the stresses of all elements."), lacking))
    return found, singular


def surface_peaks(case: Case) -> SurfacePeaks:
    """Of a model with solid or plane elements."""
    find = partial(find_surface_peaks, case.survey, parent_metal.spans_of_weights(case), case.memory)
    return case.memory.recall(*_step_of_peaks(case), find)


def are_peaks_known(case: Case) -> bool:
    return case.memory.holds(*_step_of_peaks(case))


def _step_of_peaks(case: Case) -> tuple[str, object]:
    return "surface peaks", (case.survey, parent_metal.spans_of_weights(case).tobytes())


def _in_plain_metal(case: Case, peaks: SurfacePeaks, nodes: Ints, yardstick: Yardstick) -> Iterator[Candidate]:
    """No weld can hide in a region without a notch, so its stress is a result in its own right."""
    for gap, region in _regions(case, peaks, nodes, yardstick, is_unwelded=True):
        gap = dataclasses.replace(gap, reason="the plain plate is highly stressed", remedy=_IF_PARENT_METAL)
        yield Candidate(gap, region, estimate_can_pass=True)


def _regions(
    case: Case, peaks: SurfacePeaks, nodes: Ints, yardstick: Yardstick, is_unwelded: bool = False
) -> list[tuple[Gap, Ints]]:
    """Of these peaks, those that matter; the ones of a common region count as one, with its worst node first."""
    if not len(nodes):
        return []
    model = case.survey.model
    tensors = np.array(in_parallel(model.stress_reader(nodes), case.loading.sets))
    stress, lives = parent_metal.lives(case, tensors, is_unwelded)
    life = lives.life_cycles
    left = np.flatnonzero(np.isfinite(stress) & yardstick.matters(life, lives.utilisation))
    left = left[np.argsort(life[left], kind="stable")]
    mesh = model.mesh
    regions: list[tuple[Gap, Ints]] = []
    while len(left):
        worst = left[0]
        is_last = len(regions) == parent_metal.MOST_PLACES
        together = is_last | np.isin(nodes[left], peaks.region_of(nodes[worst]))
        together[0] = True
        gap = Gap(
            name="further surface peaks" if is_last else f"node {mesh.node_numbers[nodes[worst]]}",
            reason="a blend or a hole, which is parent metal and not assessed",
            remedy="Keep to the welded parts by --selection." if is_last else _REMEDY,
            node=int(mesh.node_numbers[nodes[worst]]),
            xyz_mm=plain(mesh.coordinates[nodes[worst]]),
            stress_mpa=float(stress[worst]),
            life_cycles=float(life[worst]),
            utilisation=float(lives.utilisation[left[together]].max()),
            may_govern=bool(yardstick.may_govern(life[worst])),
            can_be_dismissed=not is_last,
        )
        regions.append((gap, nodes[left[together]]))
        left = left[~together]
    return regions
