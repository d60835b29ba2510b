"""The notch integral: K1, K2, K3 and T from the displacements in a ring round the line, without calibration.

It is the domain form of the reciprocal work integral of Stern, Becker and Dunham (Int. J. Fracture 12, 1976).
With the solved displacement u and its stress s, a dual field's v and S, and a weight q that fades round a station::

    K * integral of q along the line = integral of (S u - s v) . grad q dV + terms for curved lines and flanks

Start reading here. `front` lays coordinates along the lines, `rings` sizes the weight, and `domain` collects the
elements under it. `duals` gives v and S, `motion` what is first taken out of u, `integrands` the full formula,
and `work` its quadrature. `hooke` checks the assumption that s follows from u.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats, dot
from weldpeak.methods.integral.domain import Domain, find_domain
from weldpeak.methods.integral.duals import Duals
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.kernels import chunks
from weldpeak.methods.integral.motion import carried_along, line_motion
from weldpeak.methods.integral.rings import Rings
from weldpeak.methods.integral.work import Integrator
from weldpeak.model.mesh import Mesh
from weldpeak.welds.lines import Welds
from weldpeak.welds.tips import TipElements

_ROOT_ERROR = 0.35  # times d / a; no measured error exceeded it
_WHERE_NO_DUAL = [0, 0, 0, np.nan]  # a mode that is not singular has no K, but T is unknown except at a crack
_ALONG_THE_LINE = 0.5  # a face runs along the line if the cosine between its normal and the line is smaller


def root_error(elements_across: Floats) -> Floats:
    """A bound on how far the integral reads low at a root, because a coarse mesh is too stiff.

    Parameters
    ----------
    elements_across : ndarray
        a / d: the shorter of the weld's leg and the root's length, over the element size.

    Returns
    -------
    ndarray
        As a share of the value.
    """
    return _ROOT_ERROR / elements_across


@dataclass(frozen=True, eq=False)
class NotchIntegral:
    """The integral on one mesh, ready for any number of loads.

    Attributes
    ----------
    mesh : Mesh
        In mm.
    welds : Welds
        Its weld lines.
    tip_elements : TipElements
        The elements at each station.
    front : NotchFront
        The lines as chains of arcs.
    rings : Rings
        The extent of each station's weight.
    wanted : ndarray of bool, shape (stations,)
        Where to evaluate.
    on_plane : ndarray of bool, shape (faces,)
        The faces of the surface that lie on planes of symmetry.
    poisson : ndarray, shape (stations,)
        Poisson's ratio. In plane stress give nu / (1 + nu), with which the laws of plane strain hold.
    axisymmetric : bool
        Whether a plane mesh stands for a body of revolution, with x as the radius.
    """

    mesh: Mesh
    welds: Welds
    tip_elements: TipElements
    front: NotchFront
    rings: Rings
    wanted: Bools
    on_plane: Bools
    poisson: Floats
    axisymmetric: bool

    @cached_property
    def domain(self) -> Domain:
        """The elements and nodes within the rings of the wanted stations."""
        return find_domain(self.mesh, self.welds.stations, self.front, self.rings, self.wanted)

    def intensities(self, loads: Sequence[Floats]) -> Floats:
        """The stress intensities under some loads.

        Uniform thermal strain, and pressure on the flanks, both add a hydrostatic state to the stress that
        Hooke's law gives. Its size is read from the forces on the flanks, and its effect taken away.

        Parameters
        ----------
        loads : sequence of ndarray, shape (nodes, 3)
            The displacements under each load, in mm.

        Returns
        -------
        ndarray, shape (loads, stations, 4)
            Signed K1, K2, K3 and T, over the shear modulus: K in mm^(1 - eigenvalue), T without unit.
            NaN at stations that are not wanted, and for T except at a crack.
        """
        stations = self.welds.stations
        duals = Duals.at(stations.openings, self.poisson)
        integrator = Integrator(self.mesh, self.front, self.rings, self.domain, duals, self.poisson, self.axisymmetric)
        # One more load, the uniform expansion u = x, shows what a hydrostatic state does.
        motions = self._split([*loads, self.mesh.coordinates])
        work, forces = integrator.over_elements(motions)
        work += integrator.over_faces(self.welds.surface, motions, self._is_ligament(integrator))
        pressures = integrator.on_flanks(forces)
        with np.errstate(divide="ignore", invalid="ignore"):
            expansions = pressures[:-1] / pressures[-1]
            work = np.moveaxis(work[:, :-1] - expansions * work[:, -1:], 0, -1)

        halves = np.where(stations.mirrored, 2, 1)  # a mirrored notch has only half of its ring in the model
        factors = halves / self.rings.window_lengths
        values = np.where(duals.amplitudes != 0, work * factors[:, None], _WHERE_NO_DUAL)
        return np.where(self.wanted[:, None], values, np.nan)

    def _split(self, loads: Sequence[Floats]) -> Floats:
        """(slots, 3, 2, loads): the displacement relative to the line's motion, and that motion."""
        stations = self.welds.stations
        line_motions = [
            line_motion(self.mesh, stations, self.tip_elements, load, self.poisson, self.axisymmetric) for load in loads
        ]
        motions = np.empty((len(self.domain.slot_arcs), 3, 2, len(loads)))
        for slots in chunks(np.arange(len(motions)), points_each=1):
            arcs = self.domain.slot_arcs[slots]
            nodes = self.domain.slot_nodes[slots]
            points = self.mesh.coordinates.take(nodes, 0)
            along = self.front.locate(arcs, points).along
            chunk = motions[slots[0] : slots[-1] + 1]
            for index, (load, motion) in enumerate(zip(loads, line_motions, strict=True)):
                carried = carried_along(self.front, stations, motion, arcs, points, along)
                chunk[..., 0, index] = load.take(nodes, 0) - carried
                chunk[..., 1, index] = carried
        return motions

    def _is_ligament(self, integrator: Integrator) -> Bools:
        """Of the domain's faces, those in the plane that halves a crack. By symmetry they do no work."""
        stations = self.welds.stations
        surface = self.welds.surface
        entries, faces = integrator.faces_in(surface)
        arcs = self.domain.element_arcs[entries]
        lengthwise = np.abs(dot(surface.normals[faces], stations.tangents[arcs])) < _ALONG_THE_LINE
        return stations.mirrored[arcs] & self.on_plane[faces] & lengthwise
