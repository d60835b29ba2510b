"""The welds of a model with all that can be measured at them, whatever the method."""

from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from weldpeak.arrays import Array, Bools, Floats, Ints, distinct, norm, stacked
from weldpeak.cores import in_parallel
from weldpeak.frozen import frozen
from weldpeak.memory import Memory
from weldpeak.model.model import Model
from weldpeak.welds import symmetry
from weldpeak.welds.added import ADDED_FILLETS, AddedFillets
from weldpeak.welds.beads import Beads
from weldpeak.welds.beside import Beside, read_beside, read_far_side
from weldpeak.welds.bonded import BONDED_BODIES
from weldpeak.welds.bonds import Bonds, Tie
from weldpeak.welds.fillets import Fillets
from weldpeak.welds.lines import Welds
from weldpeak.welds.shells.lines import OF_SHELLS, SHELL_FILLETS, ShellLines
from weldpeak.welds.sizes import Sizes
from weldpeak.welds.supports import Mirrors, all_supported_nodes, held_off_planes
from weldpeak.welds.tip_stress import TipMaterials, tip_stresses
from weldpeak.welds.tips import TipElements, Tips

REDRAWN = BONDED_BODIES, ADDED_FILLETS  # the finders at whose lines the model's own stress is not the weld's
SECTIONED = *REDRAWN, SHELL_FILLETS  # those whose stress intensities come from a section


@frozen
class Geometry:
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
    added: AddedFillets | None
    shells: ShellLines | None


@frozen
class Survey(Geometry):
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
    added
        The fillets that are put on bare corners. Their lines are the last of `welds`.
    shells
        The lines between shells, which follow those of the solids. None if the model has no shells.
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

    @property
    def lacks_displacements(self) -> Bools:
        """(stations,): whether any set has none there."""
        return np.any([is_missing for is_missing, _ in self._displacements_stored], axis=0)

    @property
    def sets_at_rest(self) -> Bools:
        """(sets,): whether all displacements are 0, as some writers store for none."""
        return np.array([is_at_rest for _, is_at_rest in self._displacements_stored])

    @cached_property
    def _displacements_stored(self) -> list[tuple[Bools, bool]]:
        def look_at(result_set: int) -> tuple[Bools, bool]:
            displacements = self.model.results.displacements(result_set)
            at_stations = displacements[self.welds.stations.nodes]
            return np.isnan(at_stations.sum(axis=1)), not (at_stations.any() or displacements.any())

        return in_parallel(look_at, self.sets)

    @cached_property
    def supported_nodes(self) -> Ints:
        """The nodes at which contact acts, or a support that is no plane of symmetry."""
        return np.append(held_off_planes(self.model, self.welds.surface, self.on_plane, self.sets), self.bonded_nodes)

    @cached_property
    def held_nodes(self) -> Ints:
        """As `supported_nodes`, with the supports that only the displacements show."""
        held = all_supported_nodes(self.model, self.welds.surface, self.parities, self.sets)
        return distinct(np.append(held, self.bonded_nodes))

    @cached_property
    def bonded_nodes(self) -> Ints:
        """The nodes on the bonds between bodies, and under the contact elements that make them."""
        return nodes_on_bonds(self.model, self.welds.bonds)

    @cached_property
    def is_redrawn(self) -> Bools:
        """(stations,): whether the mesh there says too little, so that a local model is drawn afresh."""
        return self.welds.found_by(*REDRAWN)

    @cached_property
    def is_shell(self) -> Bools:
        """(stations,)"""
        return self.welds.found_by(*OF_SHELLS)

    @cached_property
    def curvatures(self) -> Floats:
        """(stations, 3): of each line, per mm and pointing to its centre. In a body of revolution that is the axis."""
        stations = self.welds.stations
        if any(kind.plane_state == "axisymmetric" for kind in self.model.mesh.types):
            return np.outer(-1 / np.maximum(stations.points[:, 0], 1e-6), [1, 0, 0])
        own = np.arange(len(stations.nodes))
        before, after = (np.where(neighbours < 0, own, neighbours) for neighbours in (stations.before, stations.after))
        turns = stations.tangents[after] - stations.tangents[before]
        return turns / np.maximum(norm(stations.points[after] - stations.points[before]), 1e-30)[:, None]

    @cached_property
    def beads(self) -> Beads | None:
        """The fillets that are added, to solids and to shells."""
        parts = [self.added.beads] if self.added else []
        parts += [self.shells.beads(self.welds.stations)] if self.shells else []
        return stacked(parts) if parts else None

    @property
    def is_hidden(self) -> Bools:
        """(stations,): whether an added fillet has taken its place."""
        return self.added.is_hidden if self.added else np.zeros(len(self.in_contact), bool)

    @cached_property
    def beside(self) -> Beside:
        """The plate's stress beside each toe, under each set."""
        beside = self._beside_on_solids
        if not self.shells:
            return beside
        stress = beside.stress.copy()
        stress[:, self.shells.rows] = self.shells.beside
        return Beside(beside.is_read | self.is_shell, beside.places, stress)

    @cached_property
    def _beside_on_solids(self) -> Beside:
        is_toe = ~self.is_root & ~self.is_shell
        return read_beside(self.model, self.welds, self.sizes.flanks[:, 0], self.sizes.thickness, self.sets, is_toe)

    @cached_property
    def beside_other_plate(self) -> Beside | None:
        """At the bare corners of solids, whose second flank is a plate too. None if there are none."""
        is_corner = self.fillets.is_bare & ~self.is_shell & ~self.is_hidden
        if not is_corner.any():
            return None
        thickness = self.sizes.flank_thickness[:, 1]
        return read_beside(self.model, self.welds, self.sizes.flanks[:, 1], thickness, self.sets, is_corner)

    def far_side(self, wanted: Bools) -> Floats:
        """(sets, stations, 3): as the stress `beside`, on the plate's other face at the `wanted` toes."""
        parities = dict(zip(self.sets, self.parities, strict=True))
        beside = self._beside_on_solids
        return read_far_side(self.model, self.welds, beside, self.sizes.thickness, parities, wanted & ~self.is_shell)

    def per_station(self, per_line: ArrayLike, dtype: type = float) -> Array:
        """(stations,): each line's value at all its stations."""
        return np.asarray(per_line, dtype)[self.welds.stations.lines]

    @property
    def is_root(self) -> Bools:
        """(stations,)"""
        return self.welds.is_root[self.welds.stations.lines]

    def tip_stresses(self, memory: Memory) -> Floats:
        """(sets, stations, 6): the averaged stress at each station, in MPa and global axes."""

        def read(result_set: int) -> Floats:
            stations = self.welds.stations
            stress = tip_stresses(self.model, stations, self.tip_elements, self.materials.averaged, result_set)
            if self.shells:
                stress[self.shells.rows] = self.shells.tensors(self.sets.index(result_set))
            return stress

        def of_set(result_set: int) -> Floats:
            return memory.recall(("tip stress", result_set), self.welds, partial(read, result_set))

        return memory.recall("tip stresses", self, lambda: np.array(in_parallel(of_set, self.sets)))

    @property
    def takes_a_fillet(self) -> Bools:
        """(stations,): on a sharp corner that has no weld drawn, on either side of its plate."""
        return self.fillets.is_bare & ~self.fillets.is_inside_corner & (self.welds.stations.radii == 0)


def nodes_on_bonds(model: Model, bonds: Bonds) -> Ints:
    nodes = bonds.nodes_of(bonds.ties == Tie.BONDED)
    pairs = model.contact.pairs if model.contact else None
    if pairs is None:
        return nodes
    return np.union1d(nodes, pairs.corners[pairs.is_bonded & ~np.isin(pairs.numbers, bonds.unmatched_pairs)])
