"""The notch integral: K1, K2, K3 and T from the displacements in a ring round the line, without calibration.

It is the domain form of the reciprocal work integral of Stern, Becker and Dunham (Int. J. Fracture 12, 1976).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, dot
from weldpeak.methods.integral.domain import Domain, find_domain
from weldpeak.methods.integral.duals import Duals
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.motion import carried_along, line_motion
from weldpeak.methods.integral.rings import Rings
from weldpeak.methods.integral.work import Integrator, chunks
from weldpeak.model.mesh import Mesh
from weldpeak.welds.lines import Welds
from weldpeak.welds.tips import TipElements


def root_error(elements_across: Floats) -> Floats:
    """The share by which a stiff mesh lets the integral read low at a root; no measured error exceeded it."""
    return 0.35 / elements_across


@dataclass(frozen=True, eq=False)
class NotchIntegral:
    mesh: Mesh
    welds: Welds
    tip_elements: TipElements
    front: NotchFront
    rings: Rings
    wanted: Bools  # per station
    on_plane: Bools  # per face of the surface
    poisson: Floats  # per station; in plane stress, nu / (1 + nu)
    axisymmetric: bool

    @cached_property
    def domain(self) -> Domain:
        return find_domain(self.mesh, self.welds.stations, self.front, self.rings, self.wanted)

    def intensities(self, loads: Sequence[Floats]) -> Floats:
        """(loads, stations, 4): K1, K2, K3 and T over the shear modulus, for displacements (nodes, 3).

        Uniform thermal strain, and pressure on the flanks, both add a hydrostatic state to the stress that
        Hooke's law gives. Its size is read from the forces on the flanks, and its effect taken away.
        """
        duals = Duals.at(self.welds.stations.openings, self.poisson)
        integrator = Integrator(self.mesh, self.front, self.rings, self.domain, duals, self.poisson, self.axisymmetric)
        motions = self._split([*loads, self.mesh.coordinates])
        work, forces = integrator.over_elements(motions)
        work += integrator.over_faces(self.welds.surface, motions, self._is_ligament(integrator))
        pressures = integrator.on_flanks(forces)
        with np.errstate(divide="ignore", invalid="ignore"):
            work = np.moveaxis(work[:, :-1] - pressures[:-1] / pressures[-1] * work[:, -1:], 0, -1)
        factors = (1 + self.welds.stations.mirrored) / self.rings.window_lengths
        work = np.where(duals.amplitudes != 0, work * factors[:, None], [0, 0, 0, np.nan])
        return np.where(self.wanted[:, None], work, np.nan)

    def _split(self, loads: Sequence[Floats]) -> Floats:
        """(slots, 3, 2, loads): the displacement relative to the line's motion, and that motion."""
        stations, domain = self.welds.stations, self.domain
        of_lines = [
            line_motion(self.mesh, stations, self.tip_elements, u, self.poisson, self.axisymmetric) for u in loads
        ]
        motions = np.empty((len(domain.slot_arcs), 3, 2, len(loads)))
        for slots in chunks(np.arange(len(motions)), 1):
            arcs, nodes, own = domain.slot_arcs[slots], domain.slot_nodes[slots], motions[slots[0] : slots[-1] + 1]
            points = self.mesh.coordinates.take(nodes, 0)
            along = self.front.locate(arcs, points).along
            for index, (load, of_line) in enumerate(zip(loads, of_lines, strict=True)):
                carried = carried_along(self.front, stations, of_line, arcs, points, along)
                own[..., 0, index], own[..., 1, index] = load.take(nodes, 0) - carried, carried
        return motions

    def _is_ligament(self, integrator: Integrator) -> Bools:
        """Of the domain's faces, those in the plane that halves a crack. By symmetry they do no work."""
        stations, surface = self.welds.stations, self.welds.surface
        entries, faces = integrator.faces_in(surface)
        arcs = self.domain.element_arcs[entries]
        lengthwise = np.abs(dot(surface.normals[faces], stations.tangents[arcs])) < 0.5
        return stations.mirrored[arcs] & self.on_plane[faces] & lengthwise
