"""The highest principal stress round each rounded notch, on the class for its radius, and the IIW's rules for it."""

from functools import partial
from typing import Any

import numpy as np

from weldpeak import formats, reasons
from weldpeak.arrays import (
    Array,
    Bools,
    Floats,
    Ints,
    Texts,
    distinct,
    dot,
    flags,
    group_argmin,
    group_mean,
    matches,
    unit,
)
from weldpeak.fatigue import hfmi
from weldpeak.fatigue.curves import THICKNESS_SLACK, Curve
from weldpeak.fatigue.uniaxial_law import UniaxialLaw
from weldpeak.frozen import frozen, frozen_value
from weldpeak.methods import treated
from weldpeak.methods.case import Case
from weldpeak.methods.checked_line import CheckedLine, Findings, as_notices
from weldpeak.methods.method import Method, Stresses, one_stress
from weldpeak.methods.principal import signed_principal
from weldpeak.notices import Code
from weldpeak.table import Details, Rows, StationTable
from weldpeak.welds.rounded import ROUNDED_NOTCHES
from weldpeak.welds.survey import Survey

# The longest element round the notch, over its radius: quadratic and linear (IIW, Fricke 2008; recalled).
_LARGEST_ELEMENTS = {True: 1 / 4, False: 1 / 6}
_SIZE_SLACK = 1.15  # a mesher keeps its size only roughly
_RADIUS_SLACK = 1.08


@frozen_value
class RoundedValues:
    """At one point of a rounded notch. Lengths are in mm."""

    radius_mm: float
    peak_node: int  # that has the notch stress
    element_size_mm: float  # round the notch, at that node


@frozen
class RoundedDetails(Details):
    """The fields of `RoundedValues` as arrays; the stress range in MPa; and why a line is not treated as asked."""

    radius_mm: Floats
    peak_node: Ints
    element_size_mm: Floats
    notch_stress_mpa: Floats
    refusals: dict[int, str]

    def point_fields(self, row: int) -> dict[str, Any]:
        if not self.notch_stress_mpa[row] >= 0:
            return {}
        return {"rounded": self.row_as(RoundedValues, row), "notch_stress_mpa": float(self.notch_stress_mpa[row])}

    def columns(self) -> dict[str, Array]:
        return {"notch_stress_mpa": self.notch_stress_mpa, "notch_radius_mm": self.radius_mm}

    def summary(self, table: StationTable, row: int) -> Rows:
        if not self.notch_stress_mpa[row] >= 0:
            return []
        size = formats.length(self.element_size_mm[row])
        return [
            (
                "rounded",
                f"radius {self.radius_mm[row]:.2g} mm; highest at node {self.peak_node[row]}, in elements of {size} mm",
            )
        ]


class ModelledNotchStress(Method[RoundedDetails]):
    name = "modelled-notch"
    title = "notch stress as modelled"
    source = "Hobbacher, IIW recommendations, 2008"
    quantity = "notch stress"
    options = ("hfmi", "yield_strength")
    columns = ("notch_stress_mpa", "notch_radius_mm")
    finders = (ROUNDED_NOTCHES,)

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[RoundedDetails]:
        survey = case.survey
        nodes, owners, tensors = case.memory.recall("rounded notches", survey, partial(_on_the_arcs, survey))
        at_nodes = case.settings.scale * signed_principal(np.nan_to_num(tensors), case.loading)
        peaks = group_argmin(owners, -np.abs(np.subtract(*case.loading.extremes(at_nodes))))
        stations = owners[peaks]
        signed = np.full((len(tensors), case.count), np.nan)
        signed[:, stations] = at_nodes[:, peaks]
        signed[:, owners[np.isnan(tensors).any(axis=(0, 2))]] = np.nan
        excluded = reasons.with_further(excluded, {reasons.NO_STRESS: np.isnan(signed).any(axis=0)})

        peak_nodes = np.zeros(case.count, int)
        peak_nodes[stations] = survey.model.mesh.node_numbers[nodes[peaks]]
        sizes = np.full(case.count, np.nan)
        sizes[stations] = _sizes_round_the_notch(survey, nodes[peaks], stations)
        has_value = excluded == ""
        ranges = np.abs(np.subtract(*case.loading.extremes(np.nan_to_num(signed))))
        curves, refusals = _curves(case, has_value & case.scope.active)
        radii = survey.welds.stations.radii
        details = RoundedDetails(
            np.where(radii > 0, radii, np.nan), peak_nodes, sizes, np.where(has_value, ranges, np.nan), refusals
        )
        lines = np.unique(survey.welds.stations.lines[has_value & case.scope.active]).tolist()
        violations = {line: as_notices(_broken_rules(CheckedLine.of(case, line, has_value), details)) for line in lines}
        return one_stress(
            case,
            excluded,
            signed,
            UniaxialLaw(curves),
            details,
            violations=violations,
            sharp_mpa=details.notch_stress_mpa,
        )

    def check_line(self, line: CheckedLine, stresses: Stresses[RoundedDetails], table: StationTable) -> Findings:
        if line.worst is None or not self.governs(table)[line.worst]:
            return
        if refusal := stresses.details.refusals.get(line.index):
            yield Code.NO_SECTION, f"It is assessed as welded, since {refusal}"
        radius = stresses.details.radius_mm[line.worst]
        reference = _reference_radius(radius)
        if radius * _RADIUS_SLACK < reference and not line.case.settings.curve:
            yield (
                Code.NOTCH_RADIUS,
                f"Its radius of {radius:.2g} mm has no class, and it is read on that for {reference:g} mm, which gives "
                f"too short a life. Round it by {reference:g} mm, or give a [curve].",
            )
        if not line.case.loading.is_proportional:
            yield (
                Code.NON_PROPORTIONAL,
                "The loads do not swing in step, and the notch stress keeps the place and direction of the largest "
                "cycle. Assess each load alone as well.",
            )

    def describe(self, case: Case, stresses: Stresses[RoundedDetails]) -> str:
        return "the model's own largest principal stress round each rounded notch"

    def assumptions(self, case: Case, stresses: Stresses[RoundedDetails], table: StationTable) -> dict[str, str]:
        radii = " and ".join(sorted({f"{radius:.2g}" for radius in stresses.details.radius_mm[self.governs(table)]}))
        curves = "; ".join(map(str, stresses.law.curves if isinstance(stresses.law, UniaxialLaw) else ()))
        words = f"{self.describe(case, stresses)} (radius {radii} mm), without credit for stress relief, on {curves}"
        if self.governs(table)[table.assessed].all():
            return {"condition": "as welded, unless the curve is for HFMI", "curve": words}
        return {"rounded_notches": words} if radii else {}


MODELLED_NOTCH = ModelledNotchStress()


def _on_the_arcs(survey: Survey) -> tuple[Ints, Ints, Floats]:
    """The nodes of the rounded faces that have a stress, the station of each, and those stresses (sets, n, 6).

    A node belongs to the nearest station, and a station's own node to it.
    """
    from scipy.spatial import KDTree  # slow to load

    welds = survey.welds
    stations = welds.stations
    model = survey.model
    own = np.flatnonzero(stations.radii > 0)
    faces = welds.rounded_faces
    corners = distinct(welds.surface.nodes_of(welds.surface.corners[faces]))
    nodes = np.append(stations.nodes[own], corners)
    tensors = np.array([model.nodal_stress(model.mesh.node_numbers[nodes], number) for number in survey.sets])
    midsides = welds.surface.midsides[faces]
    midsides = distinct(welds.surface.nodes_of(midsides[midsides >= 0]))
    stored = [
        found for number in survey.sets if (found := model.results.midside_stresses(midsides, number)) is not None
    ]
    if len(stored) == len(survey.sets) and np.isfinite(stored).all():
        nodes = np.append(nodes, midsides)
        tensors = np.hstack([tensors, np.array(stored) * model.known_units().stress_mpa])

    centres = stations.points[own] - stations.radii[own, None] * stations.bisectors[own]
    nearest = KDTree(centres).query(model.mesh.coordinates[nodes[len(own) :]])[1] if len(own) else own
    return nodes, np.append(own, own[nearest]), tensors


def _sizes_round_the_notch(survey: Survey, nodes: Ints, stations: Ints) -> Floats:
    """(n,) in mm: the mean extent, square to the line, of the rounded faces at each node."""
    surface = survey.welds.surface
    faces = survey.welds.rounded_faces
    node, corner = matches(nodes, np.hstack([surface.corners[faces], surface.midsides[faces]]).ravel())
    faces = faces[corner // 8]
    round_the_notch = unit(np.cross(surface.normals[faces], survey.welds.stations.tangents[stations[node]]))
    return group_mean(
        node, np.ptp(dot(surface.points[surface.corners[faces]], round_the_notch[:, None]), axis=1), len(nodes)
    )


def _reference_radius(radius: float) -> float:
    """The smallest that has a class and is not below this one, in mm; else the largest."""
    return min((one for one in hfmi.NOTCH_RADII if radius < _RADIUS_SLACK * one), default=max(hfmi.NOTCH_RADII))


def _curves(case: Case, wanted: Bools) -> tuple[dict[Curve, Bools], dict[int, str]]:
    """Each with its stations; and by the index of a line, why it cannot be treated as asked."""
    stations = case.survey.welds.stations
    is_variable = case.loading.is_variable
    curves: dict[Curve, Bools] = {}
    refusals = {}
    for line in np.unique(stations.lines[wanted]).tolist():
        own = np.flatnonzero(wanted & (stations.lines == line))
        reference = _reference_radius(stations.radii[own[0]])
        metal = case.scope.metals[line]
        if case.settings.curve or not metal:
            assert case.settings.curve
            curve = case.settings.curve.as_curve()
        else:
            curve = hfmi.as_welded_notch_curve(metal.name, is_variable, reference)
        if treated.is_treated(case, line):
            try:
                if reference != max(hfmi.NOTCH_RADII):
                    raise treated.UntreatableError("the HFMI classes are for a radius of 1 mm.")
                curve = (
                    treated.treated_curve(case, line, own, partial(hfmi.notch_stress_curve, variable=is_variable))
                    or curve
                )
            except treated.UntreatableError as error:
                refusals[line] = str(error)
        curves[curve] = curves.get(curve, False) | flags(own, case.count)[:-1]
    return curves, refusals


def _broken_rules(line: CheckedLine, details: RoundedDetails) -> Findings:
    worst = line.stations[line.at(details.notch_stress_mpa).argmax()]
    radius = details.radius_mm[worst]
    reference = _reference_radius(radius)
    if not line.case.settings.curve and radius > _RADIUS_SLACK * reference:
        yield (
            Code.NOTCH_RADIUS,
            f"Its radius of {radius:.2g} mm gives a lower stress than the {reference:g} mm that the class is for. "
            f"Round it by {reference:g} mm, or draw it sharp. If it is no weld, skip it.",
        )
    surface = line.case.survey.welds.surface
    faces = line.case.survey.welds.edges.halves[line.case.survey.welds.stations.edges[worst]] // 4
    is_curved = not surface.is_flat[faces].any()
    largest = _LARGEST_ELEMENTS[is_curved] * radius
    if details.element_size_mm[worst] > _SIZE_SLACK * largest:
        kind = "quadratic elements" if is_curved else "elements with straight edges"
        yield (
            Code.COARSE_MESH,
            f"Its elements are {details.element_size_mm[worst]:.2g} mm long round the notch, so the stress reads low. "
            f"The IIW allows {largest:.2g} mm for {kind}.",
        )
    thickness = line.least(line.case.thickness)
    if reference == max(hfmi.NOTCH_RADII) and thickness < hfmi.NOTCH_STRESS_FROM * (1 - THICKNESS_SLACK):
        yield (
            Code.THIN_PLATE,
            f"The plate is {thickness:.2g} mm thick, and the radius of 1 mm is meant for {hfmi.NOTCH_STRESS_FROM:g} mm "
            f"and more. Round it by {min(hfmi.NOTCH_RADII):g} mm, or draw it sharp.",
        )
