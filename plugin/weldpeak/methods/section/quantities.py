"""What is read from a solved section: the energy in a control volume, or the highest stress on a rounded tip."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Floats, direction, norm
from weldpeak.mechanics.control_volume import Crescent, energy_stresses, sector_quadrature
from weldpeak.mechanics.tip_fit import TipFit
from weldpeak.methods.section.outline import Arc, LimitError, Outline, Rounding, SectionError
from weldpeak.methods.section.picture import Picture
from weldpeak.methods.section.solver import Loads, Solution, solve
from weldpeak.model.tensors import largest_principal

OUT_OF_PLANE = np.array([0, 0, 0, 0, 1, 1])

_PLATEAU = np.geomspace(3e-4, 3e-3, 4)  # of the distance to the next surface
_MOST_MISFIT = 0.1
_ON_THE_ARC, _INSIDE = 121, 1e-4


@dataclass(frozen=True, eq=False)
class Reading:
    """Per load."""

    parts: Floats  # (loads, 2): the stress that the load in the plane gives, and that out of it
    stress: Floats
    spots: Floats  # (loads, 2): the centre of the control volume, or the place of the highest stress
    radius: float  # of the control volume about it; 0 for none
    picture: Picture


class Section:
    """One outline under many loads."""

    def __init__(self, outline: Outline, loads: Loads, poisson: float, control_radius: float, size: float) -> None:
        self.outline, self.poisson, self.control_radius = outline, poisson, control_radius
        self._loads, self._size = loads, size
        self._sharp: Solution | None = None

    def intensities(self) -> Floats:
        """(loads, 3): K of the sharp tip."""
        outline, sharp = self.outline, self._solved(None)
        radii = _PLATEAU * min(outline.clearance(np.zeros(2)), 5 * self._size)
        fit = TipFit(radii, outline.sector, outline.bisector, outline.opening_deg, self.poisson)
        stresses = sharp.stresses(fit.points)
        k, misfits = fit.intensities(stresses)
        if misfits.max() > _MOST_MISFIT * np.sqrt(np.mean(norm(stresses) ** 2, axis=1)).max():
            raise SectionError("its mesh does not converge")
        return k

    @property
    def load_levels(self) -> Floats:
        """(loads,): the root mean square of the stress on the loaded edges."""
        return self._solved(None).load_levels

    def read(self, rounding: Rounding | None, scales: Floats) -> Reading:
        """A sharp tip and a groove give the stress of equal energy, other roundings the principal stress.

        `scales` (loads, 2) multiply each load in the plane and out of it.
        """
        if rounding is None:
            return self._sector(scales)
        arc = rounding.on(self.outline)
        solution = self._solved(arc)
        angles = np.linspace(arc.start, arc.end, _ON_THE_ARC + 2)[1:-1]
        stresses = solution.stresses(arc.at(angles, _INSIDE * arc.radius)) * scales[:, None, OUT_OF_PLANE]
        principal = largest_principal(stresses)
        highest = principal.argmax(axis=1)
        picture = Picture.of(self.outline, arc, solution.sampled, solution.shares, scales, self.control_radius)
        if rounding.depth:
            return self._crescents(solution, arc, angles[highest], scales, picture)
        at_peak = stresses[np.arange(len(highest)), highest]
        parts = np.column_stack([largest_principal(at_peak * part) for part in (1 - OUT_OF_PLANE, OUT_OF_PLANE)])
        return Reading(parts, principal.max(axis=1), arc.at(angles[highest]), 0, picture)

    def _sector(self, scales: Floats) -> Reading:
        self._check_room(np.zeros(2), self.control_radius)
        solution = self._solved(None)
        points, areas = sector_quadrature(self.outline.sector, self.control_radius)
        parts = scales * energy_stresses(solution.stresses(points), areas, self.poisson)
        picture = Picture.of(self.outline, None, solution.sampled, solution.shares, scales, self.control_radius)
        return Reading(parts, norm(parts), np.zeros_like(parts), self.control_radius, picture)

    def _crescents(self, solution: Solution, arc: Arc, angles: Floats, scales: Floats, picture: Picture) -> Reading:
        crescent = Crescent(arc.radius, self.outline.opening_deg, self.control_radius)
        spots, parts = arc.at(angles, -crescent.offset), np.empty((len(angles), 2))
        for angle in np.unique(angles).tolist():
            loads = np.flatnonzero(angles == angle)
            self._check_room(spots[loads[0]], crescent.outer_radius)
            points, areas = crescent.quadrature(angle)
            points += arc.centre + _INSIDE * arc.radius * direction(angle)
            kept = self.outline.holds(points)  # a shallow groove is narrower than its crescent
            parts[loads] = energy_stresses(solution.stresses(points[kept], loads), areas[kept], self.poisson)
        return Reading(scales * parts, norm(scales * parts), spots, crescent.outer_radius, picture)

    def _check_room(self, centre: Floats, radius: float) -> None:
        if (room := self.outline.clearance(centre)) < radius:
            raise LimitError(
                f"the control volume of radius {radius:.3g} mm leaves the material, whose next surface is "
                f"{room:.3g} mm from its centre"
            )

    def _solved(self, arc: Arc | None) -> Solution:
        if arc:
            return solve(self.outline, arc, self._loads, self.poisson, self._size)
        self._sharp = self._sharp or solve(self.outline, None, self._loads, self.poisson, self._size)
        return self._sharp
