"""The welds of a model with all that can be measured at them, whatever the method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from weldpeak.arrays import Array, Bools, Floats, Ints, distinct, flags
from weldpeak.errors import ResultFileError
from weldpeak.memory import Memory
from weldpeak.model.elements import is_misshapen
from weldpeak.model.model import Model
from weldpeak.welds import symmetry
from weldpeak.welds.beside import Beside, read_beside
from weldpeak.welds.fillets import Fillets, describe_fillets
from weldpeak.welds.finders import Search, find_welds
from weldpeak.welds.lines import Welds
from weldpeak.welds.sizes import Sizes, measure_sizes
from weldpeak.welds.supports import Mirrors, face_parities, held_off_planes
from weldpeak.welds.surface import Surface, free_surface
from weldpeak.welds.tip_stress import TipMaterials, tip_materials, tip_stresses
from weldpeak.welds.tips import TipElements, Tips, describe_tips, find_tip_elements


@dataclass(frozen=True, eq=False)
class _Geometry:
    """The part of a `Survey` that does not change with the result sets."""

    model: Model
    welds: Welds
    tip_elements: TipElements
    tips: Tips
    materials: TipMaterials
    sizes: Sizes
    fillets: Fillets
    in_contact: Bools
    misshapen: Ints
    on_plane: Bools
    planes: list[symmetry.Plane]


@dataclass(frozen=True, eq=False)
class Survey(_Geometry):
    """What the mesh, its materials and its supports say about the welds.

    Attributes
    ----------
    model, welds
        The model, and the lines of all finders.
    tip_elements, tips, materials, sizes
        The elements at each station, their pattern, their material, and the joint's dimensions there.
    fillets
        What the drawing leaves out there.
    in_contact, yielded : (stations,)
        Whether contact elements lie on the station, and whether its elements have plastic or creep strain.
    misshapen
        The flat, inverted or doubled elements that bear on the welds.
    on_plane : (faces,)
        Which faces of the surface lie on one of the `planes` of symmetry, in any set.
    sets
        The numbers of the result sets that the load is made of.
    parities, mirrors
        For each set: the `Parity` of each face, and that of the planes at each station.
    """

    sets: tuple[int, ...]
    parities: list[Ints]
    mirrors: list[Mirrors]
    yielded: Bools

    @property
    def ends_on_plane(self) -> Bools:
        """(stations,): whether the line ends there squarely on a plane of symmetry."""
        return np.any([mirrors.at_end != 0 for mirrors in self.mirrors], axis=0)

    @cached_property
    def is_corner(self) -> Bools:
        """(stations,): whether the line ends there, other than on a plane of symmetry, or meets another."""
        stations = self.welds.stations
        return stations.at_junction | (stations.is_end & ~self.ends_on_plane)

    @cached_property
    def supported_nodes(self) -> Ints:
        """The nodes at which contact acts, or a support that is no plane of symmetry."""
        return held_off_planes(self.model, self.welds.surface, self.on_plane, self.sets)

    @cached_property
    def beside(self) -> Beside:
        """The plate's stress beside each toe, under each set."""
        return read_beside(self.model, self.welds, self.sizes, self.sets)

    def per_station(self, per_line: ArrayLike, dtype: type = float) -> Array:
        """(stations,): each line's value at all its stations."""
        return np.asarray(per_line, dtype)[self.welds.stations.lines]

    @property
    def is_root(self) -> Bools:
        """(stations,)"""
        return self.welds.is_root[self.welds.stations.lines]

    def tip_stress(self, result_set: int, memory: Memory) -> Floats:
        """(stations, 6): the averaged stress at each station under one set, in MPa and global axes."""
        read = partial(
            tip_stresses, self.model, self.welds.stations, self.tip_elements, self.materials.averaged, result_set
        )
        return memory.recall(("tip stress", result_set), self.welds, read)


class Surveyor:
    """Surveys one model, and keeps each step until a change of the options or sets outdates it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.memory = Memory()

    @cached_property
    def _surface(self) -> Surface:
        return free_surface(self.model.mesh)

    def survey(
        self,
        sets: tuple[int, ...],
        named_planes: tuple[symmetry.Plane, ...],
        max_opening_deg: float,
        keep_facets: bool,
        progress: Callable[[str], object] = str,
    ) -> Survey:
        """Find and measure the welds.

        Parameters
        ----------
        sets
            The result sets whose supports and plastic strain count.
        named_planes
            Planes of symmetry beside those that the supports show.
        max_opening_deg, keep_facets
            The options of those names.
        progress
            Called with the name of each stage.
        """
        recall = self.memory.recall
        progress("Finding the welds")
        find_parities = partial(face_parities, self.model, self._surface, named_planes)
        parities = [recall(("parities", number), named_planes, partial(find_parities, number)) for number in sets]
        search = Search(self.model, self._surface, np.any(parities, axis=0), max_opening_deg, keep_facets)
        welds = recall("welds", (max_opening_deg, keep_facets, search.on_plane.tobytes()), partial(find_welds, search))
        progress("Measuring the joints")
        geometry = recall("geometry", welds, partial(_measure, search, welds))
        return recall("survey", (welds, named_planes, sets), partial(_under_sets, geometry, sets, parities))


def _measure(search: Search, welds: Welds) -> _Geometry:
    model = search.model
    stations = welds.stations
    shapeless = stations.nodes[~(stations.spacings > 0) | ~stations.bisectors.any(axis=1)]
    if len(shapeless):
        raise ResultFileError(
            f"{model.path.name}: the elements at node {model.mesh.node_numbers[shapeless[0]]} have no size or are "
            "folded over. Mend the mesh there and solve again."
        )
    tip_elements = find_tip_elements(model.mesh, welds)
    sizes = measure_sizes(welds, search.on_plane)
    return _Geometry(
        model=model,
        welds=welds,
        tip_elements=tip_elements,
        tips=describe_tips(model.mesh, welds, tip_elements),
        materials=tip_materials(model, tip_elements, len(stations.nodes)),
        sizes=sizes,
        fillets=describe_fillets(welds, sizes, search.on_plane),
        in_contact=np.isin(stations.nodes, model.contact.nodes if model.contact else []),
        misshapen=_misshapen(model, welds.surface, tip_elements),
        on_plane=search.on_plane,
        planes=symmetry.planes_of(welds.surface, search.on_plane),
    )


def _misshapen(model: Model, surface: Surface, tip_elements: TipElements) -> Ints:
    """Those at the welds, and those next to a hole in the surface, which an inverted or doubled element leaves."""
    at_welds = distinct(tip_elements.elements)
    unpaired = np.flatnonzero((surface.twins < 0) & (surface.origins != surface.targets))
    open_anyway = surface.is_plane or len(surface.mismatched_nodes)
    at_holes = at_welds[:0] if open_anyway else surface.elements[unpaired // 4]
    return distinct(np.append(at_welds[is_misshapen(model.mesh, at_welds)], at_holes))


def _under_sets(geometry: _Geometry, sets: tuple[int, ...], parities: list[Ints]) -> Survey:
    tip_elements = geometry.tip_elements
    elements, inverse = np.unique(tip_elements.elements, return_inverse=True)
    has_yielded = np.any([geometry.model.results.yielded(elements, number) for number in sets], axis=0)[inverse]
    return Survey(
        **vars(geometry),
        sets=sets,
        parities=parities,
        mirrors=[Mirrors.at(geometry.welds, of_set) for of_set in parities],
        yielded=flags(tip_elements.stations[has_yielded], len(geometry.in_contact))[:-1],
    )
