"""The submodel's band against graded whole models, and K1 along a toe against Giacomini's."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

import weldpeak
from benchmarks.validation import any_element, graded, mapped, structures
from benchmarks.validation.sources import DATA, published, solved
from benchmarks.validation.structures import NOMINAL_MPA, Structure
from sample_models.tools import solver
from sample_models.tools.grids import with_midsides
from weldpeak.arrays import Bools, Floats, Ints, norm
from weldpeak.model.shapes import Shape
from weldpeak.tools.joints.joint import Joint

Place = tuple[float, float, float]

_REFERENCES = "graded_stations"
_SAME_PLACE = 0.01  # mm


@dataclass(frozen=True)
class Trial:
    """A structure, the sizes of its Netgen meshes, its mapped mesh, and the places at or near which it is compared."""

    name: str
    structure: Structure
    sizes: tuple[float, ...]
    places: tuple[Place, ...]
    bricks: mapped.Mesh | None = None

    def models(self) -> Iterator[tuple[str, weldpeak.Model]]:
        for size in self.sizes:
            yield f"tetrahedra of {size:g} mm", structures.model_of(self.structure, size)
        if self.bricks:
            yield "8-node bricks", enhanced_bricks(self.structure, *self.bricks)
            points, cells = with_midsides(self.bricks[0], Shape.BRICK, self.bricks[1])
            yield "20-node bricks", pulled(self.structure, any_element.Body(points, cells, Shape.BRICK, order=2))


@dataclass(frozen=True)
class Station:
    trial: str
    mesh: str
    point: weldpeak.Point
    reference: float

    @property
    def band(self) -> Floats:
        return np.array(self.point.band_mpa) / self.reference

    @property
    def upper(self) -> float:
        return float(self.band[1])

    @property
    def lower(self) -> float:
        return float(self.band[0])

    @property
    def is_held(self) -> bool:
        return bool(self.band[0] <= 1 <= self.band[1])


def trials() -> list[Trial]:
    """The last three had no part in setting the band's allowances."""
    on_toe = (10, 5, 0), (10, 5, 10), (10, 5, 20)
    on_root = (4, 5, 0), (4, 5, 20)
    at_stop = (0, 5, 22), (6.5, 5, 22), (9, 5, 22), (9, 5, 10)
    return [
        Trial("cruciform", structures.tee(), (2, 4), on_toe, mapped.tee(2)),
        Trial("load-carrying", structures.tee(with_root=True), (2.5,), (*on_toe[::2], *on_root), mapped.tee(2, True)),
        Trial("weld stop", structures.weld_stop(), (3,), at_stop, mapped.weld_stop()),
        Trial("lug", structures.attachment(40, 8, 16, 5), (3, 5), ((25, 5, 0), (25, 5, 5), (25, 5, 9), (20, 10, 4))),
        Trial("pad", structures.attachment(30, 24, 6, 4, plate=14), (3.5,), ((19, 7, 0), (19, 7, 8), (19, 7, 16))),
        Trial("thick cruciform", structures.tee(24, 14, 9, 30), (7,), ((16, 12, 0), (16, 12, 15), (16, 12, 30))),
        Trial("thin load-carrying", structures.tee(6, 6, 4, 6, True), (2,), ((3, 3, 0), (3, 3, 6), (7, 3, 0))),
        Trial("hollow section", structures.hollow_section(), (4,), ((30, 5, 0), (30, 5, 22), (0, 5, 22), (25, 0, 17))),
        Trial("butt", structures.butt(), (5,), ((10, 7, 0), (10, 7, 10), (10, 7, 20))),
        Trial("gusset", structures.attachment(70, 6, 24, 7, plate=8), (4,), ((42, 4, 0), (42, 4, 5), (42, 4, 10))),
        Trial("thick weld stop", structures.weld_stop(16, 10, 8, 15), (5,), ((0, 8, 15), (9, 8, 15), (13, 8, 15))),
    ]


def held_by(structure: Structure, points: Floats) -> Bools:
    """(nodes, 3)"""
    return np.any([np.outer(one.holds(points), [axis in one.held for axis in "xyz"]) for one in structure.supports], 0)


def pulled(structure: Structure, body: any_element.Body) -> weldpeak.Model:
    load = structure.loads[0]
    return body.solved(held_by(structure, body.points), [any_element.on_end(load.axis, load.position, NOMINAL_MPA)])


def enhanced_bricks(structure: Structure, points: Floats, cells: Ints) -> weldpeak.Model:
    load = structure.loads[0]
    on_end = np.isclose(points[:, load.axis], load.position)
    forces = solver.surface_load(points, cells, on_end, lambda places: 0 * places + load.traction[:, 0])
    (solution,) = solver.solve(points, cells, held_by(structure, points), [forces])
    body = any_element.Body(points, cells, Shape.BRICK)
    return body.with_results(solution.displacements[None], solution.stresses[None])


def by_submodel(model: weldpeak.Model, places: tuple[Place, ...], **options: Any) -> list[weldpeak.Point]:
    """At the node of a line that is nearest to each place, each in a patch of its own."""
    table = weldpeak.assess(model, method="psm", **options).table
    points = []
    for place in places:
        node = int(table.node[norm(table.xyz_mm - place).argmin()])
        found = weldpeak.assess(model, method="submodel", nodes=[node], **options)
        points.append(max((line.points[0] for line in found.lines), key=lambda point: point.eq_peak_mpa))
    return points


def reference(trial: str, place: Floats | Place) -> float:
    """The graded solve's stress as it was stored; NaN if there is none for this place."""
    for row in published(_REFERENCES):
        if row["trial"] == trial and norm(np.subtract(place, [row[axis] for axis in "xyz"])) < _SAME_PLACE:
            return float(row["eq_peak_mpa"])
    return np.nan


@cache
def stations() -> list[Station]:
    """A reference that is not stored is solved, and stored."""
    compared = []
    for trial in trials():
        models = dict(trial.models())
        found = [(mesh, point) for mesh, model in models.items() for point in by_submodel(model, trial.places)]
        places = [point.xyz_mm for _, point in found if np.isnan(reference(trial.name, point.xyz_mm))]
        if places:
            _solve_references(trial, next(iter(models.values())), np.unique(np.round(places, 4), axis=0))
        compared += [Station(trial.name, mesh, point, reference(trial.name, point.xyz_mm)) for mesh, point in found]
    return compared


def _solve_references(trial: Trial, model: weldpeak.Model, places: Floats) -> None:
    segments = np.array([line.table.xyz_mm[[0, -1]] for line in weldpeak.assess(model, method="psm").lines])
    stresses = graded.peak_stresses(trial.structure, segments, places)
    with (DATA / f"{_REFERENCES}.csv").open("a", encoding="utf-8") as file:
        for (x, y, z), stress in zip(places, stresses, strict=True):
            file.write(f"{trial.name},{x:.2f},{y:.2f},{z:.2f},{stress:.1f}\n")


def by_mesh() -> Iterator[tuple[str, str, list[Station]]]:
    for (trial, mesh), own in itertools.groupby(stations(), lambda one: (one.trial, one.mesh)):
        yield trial, mesh, list(own)


def along_the_toe() -> Iterator[tuple[str, dict[str, list[float]]]]:
    """For each of Giacomini's joints, K1 over his, by method. Elements of 2 mm put nodes at his stations."""
    rows = published("k1_along_toe")
    for case in dict.fromkeys(row["case"] for row in rows):
        own = [row for row in rows if row["case"] == case]
        joint = Joint("cruciform", own[0]["plate"], 20, own[0]["leg"], width=80, stress=1, load=own[0]["load"])
        yield case, k1_ratios(solved(joint, size=2), own)


def k1_ratios(model: weldpeak.Model, rows: list[dict[str, float]]) -> dict[str, list[float]]:
    ratios = {}
    for method in "integral", "submodel":
        (line,) = weldpeak.assess(model, method=method, selection="toe").lines
        pairs = sorted((point.xyz_mm[2], getattr(point, method).k[0]) for point in line.points if not point.excluded)
        distances, k1 = np.transpose(pairs)
        reached = [row for row in rows if row["distance"] <= distances[-1]]
        ratios[method] = [float(np.interp(row["distance"], distances, k1) / row["k1"]) for row in reached]
    return ratios
