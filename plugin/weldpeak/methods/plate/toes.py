"""The hot-spot and the structural stress at each station of a toe, as signed values under each set."""

from functools import partial

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Array, Bools, Floats, Ints, group_argmin, rows, stacked
from weldpeak.frozen import frozen
from weldpeak.methods.case import Case
from weldpeak.methods.plate import of_shells, read_out
from weldpeak.methods.plate.details import PlateDetails
from weldpeak.methods.plate.read_out import PlateStresses, Sites
from weldpeak.welds.survey import Survey

ROOT = "a root, which this method does not cover"
NO_PLATE = "there is no plate thickness to read over"

_SQUARE_CORNER_DEG = 100  # with no weld face between them, both flanks may be plates
_ACROSS, _SHEAR = 0, 2  # the components of a plate's stress


@frozen
class Plates:
    """The plate at each station.

    Attributes
    ----------
    hot_spot, structural : (sets, stations)
        Signed, in MPa, with the option `scale`.
    thickness_mm : (stations,)
        Of the flank that was read, else as the local methods take it. Those take the thinner plate at a square
        corner, and the depth below a plate's edge.
    """

    details: PlateDetails
    hot_spot: Floats
    structural: Floats
    thickness_mm: Floats


def read_plates(case: Case, by_structural: bool = False) -> Plates:
    """Of two flanks, the one with the higher hot-spot stress counts, or if asked the higher structural stress."""
    survey = case.survey
    case.progress("Reading the plates")
    sites = _sites(case)
    inputs = survey, by_structural, *(column.tobytes() for column in vars(sites).values())
    found, by_forces = case.memory.recall("plates", inputs, partial(_read, survey, sites, by_structural))
    surface, membrane, bending, read_outs = (
        case.settings.scale * np.moveaxis(by_site, 1, 0)
        for by_site in (found.surface, found.membrane, found.bending, found.read_outs)
    )
    attachment = case.settings.scale * found.attachment.T
    surface[..., _ACROSS] += attachment
    angle = _governing_angle(case, surface)
    hot_spot = read_out.normal_stress(surface, angle)
    structural = membrane + bending
    hot_spot_cycle = _largest_cycle(case, hot_spot)
    structural_cycle = _largest_cycle(case, structural[..., _ACROSS])
    details = PlateDetails(
        excluded=found.excluded,
        too_coarse=found.too_coarse,
        rule=found.rule,
        thickness_mm=found.thickness,
        distances_mm=found.distances,
        read_out_mpa=np.sum(hot_spot_cycle[..., None] * read_out.normal_stress(read_outs, angle[:, None]), axis=0),
        angle_deg=np.degrees(angle),
        attachment_mpa=np.sum(hot_spot_cycle * attachment, axis=0) * np.cos(angle) ** 2,
        by_nodal_forces=by_forces,
        hot_spot_mpa=np.sum(hot_spot_cycle * hot_spot, axis=0),
        membrane_mpa=np.sum(structural_cycle * membrane[..., _ACROSS], axis=0),
        bending_mpa=np.sum(structural_cycle * bending[..., _ACROSS], axis=0),
        shear_mpa=np.sum(_largest_cycle(case, structural[..., _SHEAR]) * structural[..., _SHEAR], axis=0),
    )
    deciding = details.membrane_mpa + details.bending_mpa if by_structural else details.hot_spot_mpa
    # A flank without a value is taken too, since it may be the higher one.
    chosen = group_argmin(sites.stations, -np.nan_to_num(deciding, nan=np.inf))
    return _per_station(
        case, sites.stations[chosen], rows(details, chosen), hot_spot[:, chosen], structural[:, chosen, _ACROSS]
    )


def _read(survey: Survey, sites: Sites, by_structural: bool) -> tuple[PlateStresses, Bools]:
    """The stresses at the `sites`, and where membrane and bending come from nodal forces."""
    by_forces = np.zeros(len(sites.stations), bool)
    on_shells = survey.is_shell[sites.stations]
    parts = []
    if not (survey.shells and on_shells.all()):
        parts.append(
            read_out.plate_stresses(survey.model, survey.welds, rows(sites, ~on_shells), survey.sets, survey.parities)
        )
    if survey.shells:
        own = sites.stations[on_shells] - survey.shells.first_station
        parts.append(found := of_shells.plate_stresses(survey.shells, own, sites.rule[on_shells]))
        if by_structural and (of_forces := of_shells.by_nodal_forces(survey.shells, own)):
            membrane, bending, holds = of_forces
            found.membrane[holds, :, _ACROSS] = membrane[holds]
            found.bending[holds, :, _ACROSS] = bending[holds]
            found.excluded[holds] = ""
            # Nodal forces need no fine mesh, and one rule holds for a whole line.
            found.too_coarse[np.isin(survey.shells.lines[own], survey.shells.lines[own[holds]])] = False
            by_forces[on_shells] = holds
    return rows(stacked(parts), np.argsort(np.argsort(on_shells, kind="stable"))), by_forces


def _sites(case: Case) -> Sites:
    welds = case.survey.welds
    sizes = case.survey.sizes
    thickness = np.column_stack([case.given_or(sizes.flank_thickness[:, 0], "thickness"), sizes.flank_thickness[:, 1]])
    thickness[case.survey.is_shell, 0] = sizes.thickness[case.survey.is_shell]
    wanted = np.isfinite(thickness) & (case.scope.active & ~case.survey.is_root)[:, None]
    wanted[:, 1] &= welds.stations.openings < _SQUARE_CORNER_DEG
    station, flank = np.nonzero(wanted)
    settings = case.settings
    names = [settings.for_line(index + 1).hot_spot_rule or settings.hot_spot_rule for index in range(len(welds))]
    rules = case.survey.per_station([read_out.RULE_NAMES.index(name) if name else -1 for name in names], int)
    return Sites(station, sizes.flanks[station, flank], thickness[station, flank], rules[station])


def _largest_cycle(case: Case, signed: Floats) -> Floats:
    """(sets, sites): weights on the sets that give the largest range of `signed`, as a positive number."""
    start, end = case.loading.largest_cycle(signed)
    falls = np.sum((end - start) * signed, axis=0) < 0
    return (end - start) * np.where(falls, -1, 1)


def _governing_angle(case: Case, surface: Floats) -> Floats:
    """(sites,) in radians: that of the largest cycle of the normal stress or of the shear, whichever gives more."""
    ranges = [
        np.sum(_largest_cycle(case, surface[..., part])[..., None] * surface, axis=0) for part in (_ACROSS, _SHEAR)
    ]
    angles = read_out.governing_angle(np.nan_to_num(ranges))
    start, end = case.loading.extremes(read_out.normal_stress(surface[:, None], angles))
    by_normal, by_shear = np.abs(end - start)
    return np.where(by_shear > by_normal, angles[1], angles[0])


def _per_station(case: Case, stations: Ints, details: PlateDetails, hot_spot: Floats, structural: Floats) -> Plates:
    def spread(values: Array) -> Array:
        missing = {"f": np.nan, "O": ""}.get(values.dtype.kind, 0)
        everywhere = np.full((case.count, *values.shape[1:]), missing, values.dtype)
        everywhere[stations] = values
        return everywhere

    columns = {name: spread(values) for name, values in vars(details).items()}
    has_no_plate = np.isnan(columns["thickness_mm"])
    causes = {reasons.LEFT_OUT: ~case.scope.active, ROOT: case.survey.is_root, NO_PLATE: has_no_plate}
    columns["excluded"] = reasons.first_that_holds(causes, columns["excluded"])
    thickness = np.where(columns["excluded"] != "", case.thickness, columns["thickness_mm"])
    return Plates(PlateDetails(**columns), spread(hot_spot.T).T, spread(structural.T).T, thickness)
