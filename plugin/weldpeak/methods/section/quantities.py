"""What is read from a solved section: the energy in a control volume, or the highest stress on a rounded tip.

The mean strain energy density W is given as the equivalent peak stress sqrt(2 E W / (1 - nu^2)). The control volumes
and their sources are in `weldpeak.mechanics.control_volume`.
"""

import dataclasses

import numpy as np

from weldpeak.arrays import Floats, direction, norm
from weldpeak.frozen import frozen
from weldpeak.mechanics.control_volume import Crescent, energy_stresses, sector_quadrature
from weldpeak.mechanics.tip_fit import TipFit
from weldpeak.methods.section.outline import TIP, Arc, LimitError, Outline, Rounding, SectionError
from weldpeak.methods.section.picture import Picture
from weldpeak.methods.section.solver import Loads, Solution, solve
from weldpeak.model.tensors import largest_principal

OUT_OF_PLANE = np.array([0, 0, 0, 0, 1, 1])  # 1 for the components yz and xz

# K is fitted so near the tip that only the singular fields and a uniform stress are left. The radii are shares of the
# distance to the next surface, or of some elements if that is less.
_FIT_RADII = np.geomspace(3e-4, 3e-3, 4)
_FIT_ELEMENTS = 5
_LARGEST_MISFIT = 0.05  # of the stress at those radii
_POINTS_ON_ARC = 121  # odd, so that one lies in the middle
_UNDER_THE_ARC = 1e-4  # of its radius: a point right on the surface may fall outside the mesh


@frozen
class Reading:
    """The result of a section under each of its loads.

    Attributes
    ----------
    parts : ndarray, shape (loads, 2)
        The stress in MPa that the load in the plane gives alone, and that out of it.
    stress : ndarray, shape (loads,)
        The equivalent peak stress or the notch stress of both together, in MPa.
    spots : ndarray, shape (loads, 2)
        The centre of the control volume, or the place of the highest stress, in mm.
    radius : float
        Of the control volume about that spot, in mm; 0 for a notch stress.
    picture : Picture
        The stress near the tip, for drawing.
    """

    parts: Floats
    stress: Floats
    spots: Floats
    radius: float
    picture: Picture


class Section:
    """One outline under many loads. It is meshed and solved when a result is first asked for.

    Parameters
    ----------
    outline : Outline
    loads : callable
        From points (n, 2) on the loaded edges to the stresses (loads, n, 6) there, in MPa.
    poisson : float
        Poisson's ratio.
    control_radius : float
        R0 of the material, in mm.
    size : float
        A typical element away from the tip, in mm.
    """

    def __init__(self, outline: Outline, loads: Loads, poisson: float, control_radius: float, size: float) -> None:
        self.outline = outline
        self.poisson = poisson
        self.control_radius = control_radius
        self._loads = loads
        self._size = size
        self._sharp: Solution | None = None

    def intensities(self) -> Floats:
        """Fit Williams' fields to the stress at the sharp tip.

        Returns
        -------
        ndarray, shape (loads, 3)
            The signed notch stress intensities K1, K2 and K3, in MPa mm^(1 - eigenvalue).

        Raises
        ------
        SectionError
            If the section cannot be solved, or the fields do not fit.
        """
        outline = self.outline
        solution = self._solve_sharp()
        radii = _FIT_RADII * min(outline.clearance(TIP), _FIT_ELEMENTS * self._size)
        fit = TipFit(radii, outline.sector, outline.bisector, outline.opening_deg, self.poisson)
        stresses = solution.stresses(fit.points)
        k, misfits = fit.intensities(stresses)
        root_mean_squares = np.sqrt(np.mean(norm(stresses) ** 2, axis=1))
        if misfits.max() > _LARGEST_MISFIT * root_mean_squares.max():
            raise SectionError("its mesh does not converge")
        return k

    @property
    def load_levels(self) -> Floats:
        """The root mean square of the stress on the loaded edges in MPa, shape (loads,)."""
        return self._solve_sharp().load_levels

    def stresses(self, points: Floats) -> Floats:
        """(loads, n, 6) in MPa at `points` (n, 2), with a sharp tip."""
        return self._solve_sharp().stresses(points)

    def with_longer_slit(self, extension: float) -> "Section":
        """The section of a root whose tip has moved so many mm along its bisector, under the same loads."""
        outline = self.outline
        step = extension * direction(outline.bisector)
        loops = [dataclasses.replace(loop, corners=loop.corners - step) for loop in outline.loops]
        loops[0].corners[0] = TIP
        poor_stress = None if outline.poor_stress is None else outline.poor_stress - step
        moved = dataclasses.replace(outline, loops=tuple(loops), poor_stress=poor_stress)
        return Section(moved, lambda points: self._loads(points + step), self.poisson, self.control_radius, self._size)

    def mutual_energies(self) -> Floats:
        """As those of the `Solution` with a sharp tip."""
        return self._solve_sharp().mutual_energies(self.poisson)

    def read(self, rounding: Rounding | None, scales: Floats) -> Reading:
        """Find the stress that governs fatigue.

        Parameters
        ----------
        rounding : Rounding or None
            The shape of the tip. A sharp tip (None) and a groove give the equivalent peak stress. A fillet and a
            keyhole give the notch stress, the highest principal stress on their surface.
        scales : ndarray, shape (loads, 2)
            Factors on each load in the plane and out of it.

        Returns
        -------
        Reading

        Raises
        ------
        SectionError
            If the section cannot be solved; a `LimitError` if the rounding or the control volume does not fit.
        """
        if rounding is None:
            return self._energy_at_tip(scales)
        arc = rounding.on(self.outline)
        solution = solve(self.outline, arc, self._loads, self.poisson, self._size)
        angles = np.linspace(arc.start, arc.end, _POINTS_ON_ARC + 2)[1:-1]
        on_surface = arc.at(angles, _UNDER_THE_ARC * arc.radius)
        stresses = solution.stresses(on_surface) * scales[:, None, OUT_OF_PLANE]
        principal = largest_principal(stresses)
        peaks = principal.argmax(axis=1)
        picture = Picture.of(self.outline, arc, solution.sampled, solution.shares, scales, self.control_radius)
        if rounding.depth:
            return self._energy_at_groove(solution, arc, angles[peaks], scales, picture)
        at_peaks = stresses[np.arange(len(peaks)), peaks]
        in_plane = largest_principal(at_peaks * (1 - OUT_OF_PLANE))
        out_of_plane = largest_principal(at_peaks * OUT_OF_PLANE)
        parts = np.column_stack([in_plane, out_of_plane])
        return Reading(parts, principal.max(axis=1), arc.at(angles[peaks]), 0, picture)

    def _energy_at_tip(self, scales: Floats) -> Reading:
        """The control volume is a circular sector."""
        self._check_room(TIP, self.control_radius)
        solution = self._solve_sharp()
        points, areas = sector_quadrature(self.outline.sector, self.control_radius)
        parts = scales * energy_stresses(solution.stresses(points), areas, self.poisson)
        picture = Picture.of(self.outline, None, solution.sampled, solution.shares, scales, self.control_radius)
        return Reading(parts, norm(parts), np.zeros_like(parts), self.control_radius, picture)

    def _energy_at_groove(
        self, solution: Solution, arc: Arc, peak_angles: Floats, scales: Floats, picture: Picture
    ) -> Reading:
        """The control volume is a crescent, turned for each load to the highest principal stress."""
        crescent = Crescent(arc.radius, self.outline.opening_deg, self.control_radius)
        centres = arc.at(peak_angles, -crescent.offset)
        parts = np.empty((len(peak_angles), 2))
        for angle in np.unique(peak_angles).tolist():
            loads = np.flatnonzero(peak_angles == angle)
            self._check_room(centres[loads[0]], crescent.outer_radius)
            points, areas = crescent.quadrature(angle)
            points += arc.centre + _UNDER_THE_ARC * arc.radius * direction(angle)
            kept = self.outline.holds(points)  # a shallow groove is narrower than its crescent
            parts[loads] = energy_stresses(solution.stresses(points[kept], loads), areas[kept], self.poisson)
        parts *= scales
        return Reading(parts, norm(parts), centres, crescent.outer_radius, picture)

    def _check_room(self, centre: Floats, radius: float) -> None:
        room = self.outline.clearance(centre)
        if room < radius:
            raise LimitError(
                f"the control volume of radius {radius:.3g} mm leaves the material, whose next surface is "
                f"{room:.3g} mm from its centre"
            )

    def _solve_sharp(self) -> Solution:
        if self._sharp is None:
            self._sharp = solve(self.outline, None, self._loads, self.poisson, self._size)
        return self._sharp
