"""The notch integral: K1, K2, K3 and T from the displacements in a ring round the line, without calibration.

It is the domain form of the reciprocal work integral of Stern, Becker and Dunham (Int. J. Fracture 12, 1976).
With the solved displacement u and its stress s, a dual field's v and S, and a weight q that fades round a station::

    K * integral of q along the line = integral of (S u - s v) . grad q dV + terms for curved lines and flanks

Start reading here. `front` lays coordinates along the lines, `rings` sizes the weight, and `domain` collects the
elements under it. `duals` gives v and S, `motion` what is first taken out of u, and `integrands` the full formula.
`batches` has the quadrature points, over which `work` sums for a few loads and `weights` for many. `hooke` checks the
assumption that s follows from u. On large models, `engine` hands the costly steps to the kernels in `compiled`.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.cores import in_parallel
from weldpeak.frozen import frozen
from weldpeak.methods.integral.batches import Batches
from weldpeak.methods.integral.domain import Domain
from weldpeak.methods.integral.duals import Duals
from weldpeak.methods.integral.engine import Engine
from weldpeak.methods.integral.front import NotchFront
from weldpeak.methods.integral.motion import LineMotion
from weldpeak.methods.integral.rings import Rings
from weldpeak.methods.integral.work import PRESSURE
from weldpeak.model.mesh import Mesh
from weldpeak.welds.lines import Welds
from weldpeak.welds.tips import TipElements

_WHERE_NO_DUAL = [0, 0, 0, np.nan]  # a mode that is not singular has no K, but T is unknown except at a crack
_VECTORS_AT_ONCE = 3_000_000  # nodes times sets: a transient run has more than fit into memory
_SETS_AT_ONCE = 8, 20  # the least and the most


@frozen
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
    engine : Engine
        Does the costly steps.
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
    engine: Engine

    @cached_property
    def domain(self) -> Domain:
        """The elements and nodes within the rings of the wanted stations."""
        return self.engine.domain_search(self.mesh, self.welds.stations, self.front).domain(self.rings, self.wanted)

    def intensities(self, displacements: Callable[[int], Floats], sets: Sequence[int]) -> Floats:
        """The stress intensities under some result sets.

        Uniform thermal strain, and pressure on the flanks, both add a hydrostatic state to the stress that
        Hooke's law gives. Its size is read from the forces on the flanks, and its effect taken away.

        Parameters
        ----------
        displacements : callable
            Gives those of a set in mm, as (nodes, 3). It is called once for each, from several threads.
        sets : sequence of int

        Returns
        -------
        ndarray, shape (sets, stations, 4)
            Signed K1, K2, K3 and T, over the shear modulus: K in mm^(1 - eigenvalue), T without unit.
            NaN at stations that are not wanted, and for T except at a crack.
        """
        stations = self.welds.stations
        duals = Duals.at(self.front, stations.openings, self.poisson)
        with np.errstate(divide="ignore", invalid="ignore"):  # NaN is how a missing displacement shows
            work = self._work(duals, displacements, sets)
            expansions = work[PRESSURE, :-1] / work[PRESSURE, -1]
            work = np.moveaxis(work[:PRESSURE, :-1] - expansions * work[:PRESSURE, -1:], 0, -1)

        halves = np.where(stations.mirrored, 2, 1)  # a mirrored notch has only half of its ring in the model
        factors = halves / self.rings.window_lengths
        values = np.where(duals.amplitudes != 0, work * factors[:, None], _WHERE_NO_DUAL)
        return np.where(self.wanted[:, None], values, np.nan)

    def _work(self, duals: Duals, displacements: Callable[[int], Floats], sets: Sequence[int]) -> Floats:
        """(5, sets + 1, stations). The last load, the uniform expansion u = x, shows what a hydrostatic state does."""
        mesh = self.mesh
        batches = Batches(
            mesh, self.welds, self.front, self.rings, self.domain, self.on_plane, self.poisson, self.axisymmetric
        )
        motion = LineMotion(mesh, self.welds.stations, self.tip_elements, self.poisson, self.axisymmetric)
        at_once = np.clip(_VECTORS_AT_ONCE // len(mesh.coordinates), *_SETS_AT_ONCE)
        groups = [group.tolist() for group in np.array_split(sets, math.ceil(len(sets) / at_once))]
        if len(sets) < self.engine.quadrature.weights_from_sets:
            work = self.engine.quadrature(batches, duals, motion).work
        else:
            from weldpeak.methods.integral.weights import Weights  # slow to load

            work = Weights.of(batches, duals, motion).work

        def of_group(group: Sequence[int]) -> Floats:
            expansion = [mesh.coordinates] if group is groups[-1] else []
            return work([*in_parallel(displacements, group), *expansion])

        return np.concatenate(in_parallel(of_group, groups), axis=1)
