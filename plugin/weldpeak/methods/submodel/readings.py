"""What is kept of a solved patch at one station, and the ranges that it gives under a load."""

import numpy as np

from weldpeak.arrays import Floats, norm
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen
from weldpeak.table import CutAway

_TURNS = 2  # of the search for the largest cycle


@frozen
class Energy:
    """Under each drive. The energy of a sum of sets is a quadratic form in their weights.

    Attributes
    ----------
    by_mode : (drives, 3, sets, sets)
        That form for each mode, in MPa^2.
    along_line : (drives, sets, sets)
        For the part of mode I that the stress along the line gives.
    k : (drives, sets, 3)
        The signed stress intensities in MPa mm^(1 - eigenvalue), as they fit the control volume best.
    """

    by_mode: Floats
    along_line: Floats
    k: Floats


@frozen
class Reading:
    """At one station.

    Attributes
    ----------
    mesh_error
        The share by which the fine mesh may be off.
    bluntness
        The share by which a sharp root would exceed the gap that is drawn for it.
    imbalance
        The share of the coarse nodal forces there that no pressure or heat explains.
    elements, unknowns
        Of the patch: the model's own, and those of the fine mesh.
    """

    energy: Energy
    mesh_error: float
    bluntness: float
    imbalance: float
    elements: int
    unknowns: int
    picture: CutAway


@frozen
class Cycle:
    """The largest cycle of each mode under one drive, before the option `scale`.

    Attributes
    ----------
    signed : (sets, 3)
        Each mode's stress in MPa under each set.
    start, end, ranges, k : (3,)
        Its values at the ends of the cycle; its range; and that of its stress intensity.
    along_line_mpa
        The share of mode I's range that the stress along the line gives.
    """

    signed: Floats
    start: Floats
    end: Floats
    ranges: Floats
    k: Floats
    along_line_mpa: float

    @classmethod
    def of(cls, energy: Energy, drive: int, loading: Loading) -> "Cycle":
        """A mode's field differs in shape from set to set. Each counts by its projection on that of the largest cycle.

        That is exact for this cycle, and for all cycles of loads that swing in step. Under other variable loads the
        largest range of what the projection leaves out is added, in squares.
        """
        forms = energy.by_mode[drive]
        weights = [_largest_cycle(form, loading) for form in forms]
        signed = np.column_stack([_projected(form, own) for form, own in zip(forms, weights, strict=True)])
        start, end = loading.extremes(signed)
        ranges = np.abs(end - start)
        if loading.is_variable and not loading.is_proportional:
            for mode, form in enumerate(forms):
                left_out = _principal_parts(form - np.outer(signed[:, mode], signed[:, mode]))
                ranges[mode] = np.hypot(ranges[mode], norm(np.subtract(*loading.extremes(left_out))))
        k = np.abs(np.subtract(*loading.extremes(energy.k[drive])))
        along_line = float(weights[0] @ energy.along_line[drive] @ weights[0])
        return cls(signed, start, end, ranges, k, max(along_line, 0) ** 0.5)


def _principal_parts(form: Floats) -> Floats:
    """(sets, sets): columns of signed stresses whose squares add up to the quadratic `form`."""
    values, vectors = np.linalg.eigh(form)
    return vectors * np.sqrt(np.maximum(values, 0))


def _projected(form: Floats, weights: Floats) -> Floats:
    """(sets,): the stress of each set in the direction of their sum with these `weights`."""
    return form @ weights / np.sqrt(max(float(weights @ form @ weights), 1e-300))


def _largest_cycle(form: Floats, loading: Loading) -> Floats:
    """(sets,): the weights of the cycle with the most energy.

    The search starts from each principal part and each single set. No turn lowers the energy.
    """
    trials = np.hstack([_principal_parts(form), form])
    for _ in range(_TURNS):
        start, end = loading.largest_cycle(trials)
        weights = end - start
        trials = form @ weights
    return weights[:, np.einsum("st,st->t", weights, trials).argmax()]
