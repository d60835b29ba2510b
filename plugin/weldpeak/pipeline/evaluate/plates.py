"""The hot-spot and the structural stress at each toe station, as signed values under each set."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np

from weldpeak.arrays import Floats, Ints, group_argmin, rows
from weldpeak.columns import PlateTable
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.plate import read_out as hot_spot
from weldpeak.methods.plate.read_out import PlateStresses, Sites
from weldpeak.pipeline.prepare.case import Case

Remember = Callable[[Hashable, Hashable, Callable[[], PlateStresses]], PlateStresses]

_SQUARE_CORNER = 100  # degrees: with no weld face between them, both flanks may be plates


@dataclass(frozen=True, eq=False)
class Plates:
    """Per station."""

    table: PlateTable
    hot_spot: Floats  # (sets, stations), with the scale
    structural: Floats


def read_plates(case: Case, remember: Remember, by_structural: bool) -> Plates:
    """Of two flanks, the one with the higher stress counts; `by_structural` says which stress."""
    welds, loading, sites = case.survey.welds, case.loading, _sites(case)
    find = partial(hot_spot.plate_stresses, case.survey.model, welds, sites, loading.sets, case.measures.parities)
    found = remember("plates", (case.measures, *(column.tobytes() for column in vars(sites).values())), find)
    surface, membrane, bending, read_outs = (
        case.settings.scale * np.moveaxis(own, 1, 0)
        for own in (found.surface, found.membrane, found.bending, found.read_outs)
    )
    angle = _angle(case, surface)
    signed, structural = hot_spot.normal_stress(surface, angle), membrane + bending
    of_surface, of_structural = _in_largest_cycle(case, signed), _in_largest_cycle(case, structural[..., 0])
    table = PlateTable(
        exclusion=found.exclusion,
        rule=found.rule,
        too_coarse=found.too_coarse,
        thickness_mm=found.thickness,
        distances_mm=found.distances,
        read_out_mpa=np.sum(of_surface[..., None] * hot_spot.normal_stress(read_outs, angle[:, None]), axis=0),
        angle_deg=np.degrees(angle),
        hot_spot_mpa=np.sum(of_surface * signed, axis=0),
        membrane_mpa=np.sum(of_structural * membrane[..., 0], axis=0),
        bending_mpa=np.sum(of_structural * bending[..., 0], axis=0),
        shear_mpa=np.sum(_in_largest_cycle(case, structural[..., 2]) * structural[..., 2], axis=0),
    )
    stress = table.membrane_mpa + table.bending_mpa if by_structural else table.hot_spot_mpa
    chosen = group_argmin(sites.stations, -np.nan_to_num(stress, nan=np.inf))
    return _per_station(case, sites.stations[chosen], rows(table, chosen), signed[:, chosen], structural[:, chosen, 0])


def _sites(case: Case) -> Sites:
    welds, sizes, settings = case.survey.welds, case.measures.sizes, case.settings
    stations = welds.stations
    thickness = np.column_stack([case.given_or(sizes.flank_thickness[:, 0], "thickness"), sizes.flank_thickness[:, 1]])
    wanted = np.isfinite(thickness) & (case.scope.active & ~welds.is_root[stations.lines])[:, None]
    wanted[:, 1] &= stations.openings < _SQUARE_CORNER
    station, flank = np.nonzero(wanted)
    names = [settings.for_line(index + 1).hot_spot_rule or settings.hot_spot_rule for index in range(len(welds))]
    rules = np.array([hot_spot.RULE_NAMES.index(name) if name else -1 for name in names], int)
    return Sites(station, sizes.flanks[station, flank], thickness[station, flank], rules[stations.lines[station]])


def _in_largest_cycle(case: Case, signed: Floats) -> Floats:
    """Weights on the sets that give the largest range of `signed`, as a positive number."""
    start, end = case.loading.largest_cycle(signed)
    return (end - start) * np.where(np.sum((end - start) * signed, axis=0) < 0, -1, 1)


def _angle(case: Case, surface: Floats) -> Floats:
    """That of the largest cycle of the normal stress or of the shear, whichever gives more."""
    ranges = [np.sum(_in_largest_cycle(case, surface[..., part])[..., None] * surface, axis=0) for part in (0, 2)]
    angles = hot_spot.governing_angle(np.nan_to_num(ranges))
    start, end = case.loading.extremes(hot_spot.normal_stress(surface[:, None], angles))
    return np.where(np.abs(end - start)[1] > np.abs(end - start)[0], angles[1], angles[0])


def _per_station(case: Case, stations: Ints, table: PlateTable, signed: Floats, structural: Floats) -> Plates:
    welds, count = case.survey.welds, len(case.scope.selected)

    def spread(values: Floats) -> Floats:
        everywhere = np.full((count, *values.shape[1:]), np.nan if values.dtype.kind == "f" else 0, values.dtype)
        everywhere[stations] = values
        return everywhere

    columns = {name: spread(values) for name, values in vars(table).items()}
    causes = [~case.scope.active, welds.is_root[welds.stations.lines], np.isnan(columns["thickness_mm"])]
    reasons = [Exclusion.LEFT_OUT, Exclusion.ROOT, Exclusion.NO_PLATE]
    columns["exclusion"] = np.select(causes, reasons, columns["exclusion"])
    return Plates(PlateTable(**columns), spread(signed.T).T, spread(structural.T).T)  # type: ignore[arg-type]
