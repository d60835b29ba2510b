"""The costly steps, each remembered until a setting that it depends on changes."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, distinct, flags
from weldpeak.errors import ResultFileError
from weldpeak.methods.psm import formulas as psm
from weldpeak.methods.psm.constants import family_of
from weldpeak.model.elements import is_misshapen
from weldpeak.model.model import Model
from weldpeak.settings import Settings
from weldpeak.welds import symmetry
from weldpeak.welds.lines import Welds, find_sharp_notches
from weldpeak.welds.sizes import Sizes, measure_sizes
from weldpeak.welds.supports import Mirrors, face_parities
from weldpeak.welds.surface import Surface, free_surface
from weldpeak.welds.tip_stress import TipMaterials, tip_materials, tip_stresses
from weldpeak.welds.tips import TipElements, Tips, describe_tips, find_tip_elements

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Survey:
    """What the mesh and its materials say, whatever the load."""

    model: Model
    welds: Welds
    tip_elements: TipElements
    tips: Tips
    materials: TipMaterials
    in_contact: Bools  # per station
    misshapen: Ints  # elements

    @property
    def families(self) -> Ints:
        return family_of(self.tips.tetrahedral, self.tips.quadratic)


@dataclass(frozen=True, eq=False)
class Measures:
    """What also depends on the supports and the state of the assessed sets."""

    planes: list[symmetry.Plane]
    parities: list[Ints]  # per set and face
    on_plane: Bools  # per face
    mirrors: list[Mirrors]  # per set
    sizes: Sizes
    yielded: Bools  # per station

    @property
    def meets_plane_squarely(self) -> Bools:
        return np.any([mirrors.at_end != 0 for mirrors in self.mirrors], axis=0)


class Surveyor:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._memory: dict[Hashable, tuple[Hashable, Any]] = {}

    @cached_property
    def _surface(self) -> Surface:
        return free_surface(self.model.mesh)

    def survey(self, settings: Settings, sets: tuple[int, ...]) -> Survey:
        on_plane = np.any(self._parities(settings, sets), axis=0)
        search = settings.max_opening_angle, settings.keep_facets
        return self.remembered(
            "survey",
            (search, on_plane.tobytes()),
            lambda: _survey(self.model, find_sharp_notches(self._surface, *search, on_plane)),
        )

    def measures(self, settings: Settings, sets: tuple[int, ...]) -> Measures:
        survey, parities = self.survey(settings, sets), self._parities(settings, sets)
        sizes = self.remembered("sizes", survey, lambda: measure_sizes(survey.welds, np.any(parities, axis=0)))
        key = survey, settings.symmetry, sets
        return self.remembered("measures", key, lambda: _measures(survey, sizes, parities, sets))

    def peak_stresses(self, survey: Survey, result_set: int) -> Floats:
        """(stations, 3): the signed peak stress of each mode."""

        def read() -> Floats:
            stations = survey.welds.stations
            stress = tip_stresses(self.model, stations, survey.tip_elements, survey.materials.averaged, result_set)
            return psm.peak_stresses(stress, stations.tangents, stations.bisectors)

        return self.remembered(("peaks", result_set), survey, read)

    def remembered(self, slot: Hashable, key: Hashable, compute: Callable[[], Value]) -> Value:
        if slot not in self._memory or self._memory[slot][0] != key:
            self._memory[slot] = key, compute()
        return self._memory[slot][1]

    def _parities(self, settings: Settings, sets: tuple[int, ...]) -> list[Ints]:
        find = partial(face_parities, self.model, self._surface, settings.symmetry)
        return [self.remembered(("parities", number), settings.symmetry, partial(find, number)) for number in sets]


def _survey(model: Model, welds: Welds) -> Survey:
    nodes = welds.stations.nodes
    shapeless = nodes[~(welds.stations.spacings > 0) | ~welds.stations.bisectors.any(axis=1)]
    if len(shapeless):
        raise ResultFileError(
            f"{model.path.name}: the elements at node {model.mesh.node_numbers[shapeless[0]]} have no size or are "
            "folded over. Mend the mesh there and solve again."
        )
    tip_elements = find_tip_elements(model.mesh, welds)
    return Survey(
        model=model,
        welds=welds,
        tip_elements=tip_elements,
        tips=describe_tips(model.mesh, welds, tip_elements),
        materials=tip_materials(model, tip_elements, len(nodes)),
        in_contact=np.isin(nodes, model.contact.nodes if model.contact else []),
        misshapen=_misshapen(model, welds.surface, tip_elements),
    )


def _misshapen(model: Model, surface: Surface, tip_elements: TipElements) -> Ints:
    """Those at the welds, and those next to a hole in the surface, which an inverted or doubled element leaves."""
    at_welds = distinct(tip_elements.elements)
    unpaired = np.flatnonzero((surface.twins < 0) & (surface.origins != surface.targets))
    open_anyway = surface.is_plane or len(surface.mismatched_nodes)
    at_holes = at_welds[:0] if open_anyway else surface.elements[unpaired // 4]
    return distinct(np.append(at_welds[is_misshapen(model.mesh, at_welds)], at_holes))


def _measures(survey: Survey, sizes: Sizes, parities: list[Ints], sets: tuple[int, ...]) -> Measures:
    on_plane = np.any(parities, axis=0)
    elements, inverse = np.unique(survey.tip_elements.elements, return_inverse=True)
    yielded = np.any([survey.model.results.yielded(elements, number) for number in sets], axis=0)[inverse]
    return Measures(
        planes=symmetry.planes_of(survey.welds.surface, on_plane),
        parities=parities,
        on_plane=on_plane,
        mirrors=[Mirrors.at(survey.welds, one) for one in parities],
        sizes=sizes,
        yielded=flags(survey.tip_elements.stations[yielded], len(survey.in_contact))[:-1],
    )
