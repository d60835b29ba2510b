"""Builds the `Survey` of a model step by step, and keeps each step for the next run."""

import contextlib
import dataclasses
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from weldpeak.arrays import Bools, Ints, distinct, flags, numbered, rows, stacked
from weldpeak.cores import in_parallel, side_by_side
from weldpeak.errors import ResultFileError, WeldpeakError
from weldpeak.kernels import NoKernelError
from weldpeak.memory import Memory
from weldpeak.model.elements import is_misshapen
from weldpeak.model.model import Model
from weldpeak.welds import symmetry
from weldpeak.welds.added import AddedFillets, FilletSizes, add_fillets
from weldpeak.welds.bare import BareJoints, describe_bare_joints
from weldpeak.welds.bonds import Bonds, find_bonds
from weldpeak.welds.fillets import Fillets, describe_fillets
from weldpeak.welds.finders import Search, find_welds, joined
from weldpeak.welds.free_surface import free_surface
from weldpeak.welds.lines import Welds
from weldpeak.welds.shells.junctions import Junctions, find_junctions
from weldpeak.welds.shells.lines import OF_SHELLS, ShellFillets, ShellLines
from weldpeak.welds.shells.plates import Plates
from weldpeak.welds.sizes import Sizes, measure_sizes
from weldpeak.welds.supports import Mirrors, face_parities, held_alike
from weldpeak.welds.surface import Surface
from weldpeak.welds.surface_stress import SurfaceStress
from weldpeak.welds.survey import REDRAWN, Geometry, Survey, nodes_on_bonds
from weldpeak.welds.tip_stress import TipMaterials, tip_materials
from weldpeak.welds.tips import TipElements, Tips, describe_tips, find_tip_elements


class Surveyor:
    """Surveys one model, and keeps each step until a change of the options or sets outdates it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.memory = Memory()
        self._of_solids: Survey | None = None

    @cached_property
    def _surface(self) -> Surface:
        return free_surface(self.model.mesh)

    @cached_property
    def _plates(self) -> Plates:
        assert self.model.shells
        return Plates.of(self.model.mesh.coordinates, self.model.shells)

    def _look_ahead(self, on_plane: Bools, result_set: int) -> None:
        """In the first survey of a large model, works out what later steps will ask for, on an idle core."""
        if not self._surface.is_large or self._of_solids:
            return
        with contextlib.suppress(NoKernelError, WeldpeakError):  # the step that needs it will deal with that
            self._surface.rays  # noqa: B018
            self.model.mesh.links  # noqa: B018
            SurfaceStress.recalled(self.memory, self.model, self._surface, on_plane).largest_principal(result_set)
            self._surface.volumes  # noqa: B018

    def _bonds(self, sets: tuple[int, ...]) -> Bonds:
        """The same object as before if the sets show the same ties, so that the lines are not looked for again."""
        found = find_bonds(self.model, self._surface, sets)
        return self.memory.recall("ties", found.ties.tobytes(), lambda: found)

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
        asked = sets if named_planes else held_alike(self.model, sets)  # a named plane reads the displacements
        parities = [recall(("parities", number), named_planes, partial(find_parities, number)) for number in asked]
        on_plane = np.any(parities, axis=0)

        def find_and_measure() -> Geometry:
            bonds = recall("bonds", sets, partial(self._bonds, sets))
            search = Search(self.model, bonds, on_plane, max_opening_deg, keep_facets)
            inputs = bonds, max_opening_deg, keep_facets, on_plane.tobytes()
            welds = recall("welds", inputs, partial(find_welds, search))
            progress("Measuring the joints")
            return recall("geometry", welds, partial(_measure, search, welds))

        look_ahead = partial(self._look_ahead, on_plane, sets[0])
        geometry = side_by_side(find_and_measure, look_ahead, self._surface.is_large)[0]
        welds = geometry.welds
        self._of_solids = recall("survey", (welds, named_planes, sets), partial(_under_sets, geometry, sets, parities))
        if not self.model.shells:
            return self._of_solids
        junctions = recall("junctions", sets, partial(find_junctions, self.model, self._plates, sets))
        return recall("with shells", (self._of_solids, junctions), partial(_with_shells, self._of_solids, junctions))

    def with_shell_fillets(self, survey: Survey, fillets: ShellFillets) -> Survey:
        """The last `survey`, with these fillets between its shells."""
        assert survey.shells
        assert self._of_solids
        inputs = survey, *(one.tobytes() for one in vars(fillets).values())
        build = partial(_with_shells, self._of_solids, survey.shells.junctions, fillets)
        return self.memory.recall("with shell fillets", inputs, build)

    def bare_joints(self, survey: Survey, is_load_carrying: bool) -> BareJoints:
        """The plates at the corners of a `survey` that have no weld drawn. The switch is the option of that name."""

        def describe() -> BareJoints:
            is_bare = survey.takes_a_fillet[survey.welds.first_stations[:-1]]
            stresses = survey.tip_stresses(self.memory)
            return describe_bare_joints(survey.welds, is_bare, survey.on_plane, stresses, is_load_carrying)

        return self.memory.recall("bare joints", (survey, is_load_carrying), describe)

    def with_fillets(self, survey: Survey, joints: BareJoints, sizes: FilletSizes) -> Survey:
        """The `survey` with the lines of fillets of these `sizes` after its own."""
        inputs = survey, joints, sizes.legs.tobytes(), sizes.penetrations.tobytes()
        return self.memory.recall("with fillets", inputs, partial(_with_fillets, survey, joints, sizes))


class _AtTips(NamedTuple):
    """What the solid or plane elements at the stations show, whatever the sizes of the joints."""

    elements: TipElements
    materials: TipMaterials
    tips: Tips
    misshapen: Ints

    @classmethod
    def of(cls, model: Model, welds: Welds) -> "_AtTips":
        elements = find_tip_elements(model.mesh, welds)
        elements = rows(elements, ~welds.found_by(*OF_SHELLS)[elements.stations])
        materials = tip_materials(model, elements, len(welds.stations.nodes))
        tips = describe_tips(model.mesh, welds, elements)
        return cls(elements, materials, tips, _misshapen(model, welds.surface, elements))


def _measure(search: Search, welds: Welds) -> Geometry:
    model = search.model
    stations = welds.stations
    shapeless = stations.nodes[~(stations.spacings > 0) | ~stations.bisectors.any(axis=1)]
    if len(shapeless):
        raise ResultFileError(
            f"{model.path.name}: the elements at node {model.mesh.node_numbers[shapeless[0]]} have no size or are "
            "folded over. Mend the mesh there and solve again."
        )

    def of_joints() -> tuple[Sizes, Fillets]:
        sizes = measure_sizes(welds, search.on_plane)
        return sizes, describe_fillets(welds, sizes, search.on_plane)

    joints, at_tips = side_by_side(of_joints, partial(_AtTips.of, model, welds), model.mesh.is_large)
    sizes, fillets = joints
    return _with_elements(model, welds, sizes, fillets, search.on_plane, at_tips)


def _with_elements(
    model: Model,
    welds: Welds,
    sizes: Sizes,
    fillets: Fillets,
    on_plane: Bools,
    at_tips: _AtTips,
    added: AddedFillets | None = None,
    shells: ShellLines | None = None,
) -> Geometry:
    stations = welds.stations
    is_shell = welds.found_by(*OF_SHELLS)
    materials = at_tips.materials
    is_redrawn = welds.found_by(*REDRAWN)
    in_contact = np.isin(stations.nodes, model.contact.nodes) if model.contact else np.zeros(len(stations.nodes), bool)
    if shells:
        materials = materials.with_one_material(model, shells.rows, shells.material_numbers)
        in_contact &= ~is_shell | bool(model.contact and model.contact.opens_or_slides and not model.contact.bonded)
    if welds.bonds and len(welds.flanks):
        in_contact &= ~(is_redrawn & np.isin(stations.nodes, nodes_on_bonds(model, welds.bonds)))
        under_flanks = welds.surface.elements[welds.flanks.faces[sizes.flanks]]
        materials = materials.with_other_bodies(model, under_flanks, is_redrawn)
    return Geometry(
        model=model,
        welds=welds,
        tip_elements=at_tips.elements,
        tips=at_tips.tips,
        materials=materials,
        sizes=sizes,
        fillets=fillets,
        in_contact=in_contact,
        misshapen=at_tips.misshapen,
        on_plane=on_plane,
        planes=symmetry.planes_of(welds.surface, on_plane),
        added=added,
        shells=shells,
    )


def _with_shells(of_solids: Survey, junctions: Junctions, fillets: ShellFillets | None = None) -> Survey:
    fillets = fillets or ShellFillets.without_sizes(junctions, is_load_carrying=True)
    lines = ShellLines.of(junctions, fillets, len(of_solids.welds), len(of_solids.in_contact))
    welds = joined(of_solids.welds, lines.welds(of_solids.welds))
    geometry = _with_elements(
        of_solids.model,
        welds,
        stacked([of_solids.sizes, lines.sizes()]),
        stacked([of_solids.fillets, lines.left_out()]),
        of_solids.on_plane,
        _AtTips.of(of_solids.model, welds),
        shells=lines,
    )
    return _under_sets(geometry, of_solids.sets, of_solids.parities)


def _with_fillets(survey: Survey, joints: BareJoints, asked: FilletSizes) -> Survey:
    added = add_fillets(survey.welds, joints, asked)
    added_sizes = dataclasses.replace(added.sizes, flanks=added.sizes.flanks + len(survey.welds.flanks))
    welds = joined(survey.welds, added.welds)
    geometry = _with_elements(
        survey.model,
        welds,
        stacked([survey.sizes, added_sizes]),
        stacked([survey.fillets, Fillets.complete(len(added.welds.stations.nodes))]),
        survey.on_plane,
        _AtTips.of(survey.model, welds),
        added,
        survey.shells,
    )
    return _under_sets(geometry, survey.sets, survey.parities)


def _misshapen(model: Model, surface: Surface, tip_elements: TipElements) -> Ints:
    """Those at the welds, and those next to a hole in the surface, which an inverted or doubled element leaves."""
    at_welds = distinct(tip_elements.elements)
    unpaired = np.flatnonzero((surface.twins < 0) & (surface.origins != surface.targets))
    open_anyway = surface.is_plane or len(surface.mismatched_nodes)
    at_holes = at_welds[:0] if open_anyway else surface.elements[unpaired // 4]
    return distinct(np.append(at_welds[is_misshapen(model.mesh, at_welds)], at_holes))


def _under_sets(geometry: Geometry, sets: tuple[int, ...], parities: list[Ints]) -> Survey:
    tip_elements = geometry.tip_elements
    elements, inverse = numbered(tip_elements.elements)
    has_yielded = np.any(in_parallel(partial(geometry.model.results.yielded, elements), sets), axis=0)[inverse]
    yielded = flags(tip_elements.stations[has_yielded], len(geometry.in_contact))[:-1]
    if shells := geometry.shells:
        yielded[shells.rows] = shells.junctions.has_yielded[shells.sites]
    return Survey(
        **vars(geometry),
        sets=sets,
        parities=parities,
        mirrors=[Mirrors.at(geometry.welds, of_set) for of_set in parities],
        yielded=yielded,
    )
