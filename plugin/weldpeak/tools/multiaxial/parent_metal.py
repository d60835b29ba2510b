"""The stress cycle on a model's free surface, away from everything that makes a stress singular."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints, group_max, norm
from weldpeak.assessing.source import LoadedResult
from weldpeak.errors import ResultFileError, SettingsError
from weldpeak.fatigue.loading import Envelope
from weldpeak.frozen import frozen
from weldpeak.model.boxes import pairs_within
from weldpeak.model.model import Model
from weldpeak.notices import Code, Notice
from weldpeak.settings import Settings
from weldpeak.settings.loads import ZERO, HarmonicLoad
from weldpeak.tools.multiaxial.critical_plane.cycle import Harmonic
from weldpeak.welds.lines import Welds
from weldpeak.welds.survey import Survey
from weldpeak.welds.surveyor import Surveyor

_LEAST_ELEMENTS = 2.5  # the clearance that no option undercuts


@frozen
class ParentMetal:
    """The surface `nodes` (n,) of a model that are clear of singularities, and the stress `cycle` at each in MPa."""

    model: Model
    nodes: Ints
    cycle: Harmonic
    at_border: Bools  # next to a node that was left out
    words: dict[str, str]
    warnings: list[Notice]


def read_parent_metal(
    path: Path, settings: Settings, loads: Sequence[HarmonicLoad], clearance: float | None
) -> ParentMetal:
    """Without `loads`, the cycle runs from zero to the last set. The clearance is by default the plate's thickness."""
    result = LoadedResult(path)
    model, loading = result.under(settings.updated(envelope=[ZERO, *(one.load for one in loads)] if loads else None))
    loads = loads or [HarmonicLoad(loading.sets[0], 0.5, 0.5)]
    if not len(model.mesh.shapes):
        raise ResultFileError(f"{path.name} has only shells, and this check is for solids. Model the part with those.")
    states, _ = loading.events[0]
    assert isinstance(states, Envelope)
    survey = Surveyor(model).survey(loading.sets, settings.symmetry, settings.max_opening_angle, settings.keep_facets)
    welds = survey.welds
    faces = welds.surface.corners[~survey.on_plane] % len(model.mesh.coordinates)
    nodes = np.unique(faces)
    if settings.selection:
        nodes = np.intersect1d(nodes, model.selection(settings.selection))
    near = _near_singularities(survey, nodes, clearance)
    if near.all():
        raise SettingsError(
            f"{path.name} has no surface node clear of its notches and supports. Model more of the parts, mesh them "
            "finer, or give a smaller --clearance."
        )
    stresses = np.array([model.nodal_stress(model.mesh.node_numbers[nodes[~near]], one) for one in loading.sets])
    stored = np.isfinite(stresses).all(axis=(0, 2))
    if not stored.any():
        raise ResultFileError(f"{path.name} holds no stresses on its surface. Store them, and solve again.")
    kept = nodes[~near][stored]
    weights = np.array([harmonic_weights(one) for one in loads]).T @ states.states[1:]
    distance = f"{clearance:g} mm" if clearance else "one plate thickness"
    words = {
        "load": " + ".join(map(str, loads)),
        "units": f"{model.units} ({model.units_source})",
        "surface": f"{len(kept):,} corner nodes with averaged stresses. Left out: {near.sum():,} within {distance} of "
        f"a sharp notch, or within {_LEAST_ELEMENTS:g} elements of a notch, a support or contact",
    }
    at_border = np.isin(kept, faces[np.isin(faces, nodes[near]).any(axis=1)])
    cycle = Harmonic(*np.tensordot(weights, stresses[:, stored], 1))
    return ParentMetal(model, kept, cycle, at_border, words, _warnings(model, welds, loading.sets, kept, stored))


def harmonic_weights(load: HarmonicLoad) -> tuple[float, float, float]:
    lag = math.radians(load.phase)
    return load.mean, load.amplitude * math.cos(lag), -load.amplitude * math.sin(lag)


def _near_singularities(survey: Survey, nodes: Ints, clearance: float | None) -> Bools:
    """Which of the `nodes` are too near a notch, a support or contact for their stress to mean anything."""
    model = survey.model
    sets = survey.sets
    welds = survey.welds
    surface = welds.surface
    stations = welds.stations
    points = model.mesh.coordinates
    lengths = norm(surface.chords(np.arange(len(surface.origins))))
    sizes: Floats = np.nan_to_num(group_max(surface.origins % len(points), lengths, len(points)))
    held = survey.supported_nodes
    if model.results.constraints(sets[0]) is None:
        at_rest = np.all([model.results.displacements(number)[nodes] == 0 for number in sets], axis=(0, 2))
        held = np.append(held, nodes[at_rest])
    wanted = np.fmax(clearance or survey.sizes.flank_thickness[:, 0], 0)
    centres = np.concatenate([stations.nodes, stations.far_nodes, held, welds.pinched_nodes]) % len(points)
    radii = _LEAST_ELEMENTS * sizes[centres]
    radii[: len(stations.nodes)] = np.maximum(radii[: len(stations.nodes)], wanted)
    near = np.zeros(len(nodes), bool)
    near[pairs_within(points[centres], radii, points[nodes])[1]] = True
    return near


def _warnings(model: Model, welds: Welds, sets: tuple[int, ...], nodes: Ints, stored: Bools) -> list[Notice]:
    elements = np.unique(welds.surface.elements[np.isin(welds.surface.corners, nodes).any(axis=1)])
    causes: dict[Code, tuple[bool, str]] = {
        Code.NOT_ASSESSED: (not stored.all(), f"{np.sum(~stored):,} surface nodes have no stress. Store them all."),
        Code.ELEMENTS_SKIPPED: (
            bool(model.skipped_elements or model.shells),
            "Shells and beams are not checked. Use solids.",
        ),
        Code.UNLIKE_MATERIALS: (
            len(np.unique(model.mesh.material_numbers[elements])) > 1,
            "The same strengths are applied to several materials. Check each with --selection.",
        ),
        Code.PLASTICITY: (
            any(model.results.yielded(elements, number).any() for number in sets),
            "The surface has yielded, so its stresses do not scale or add. Solve linear elastic.",
        ),
        Code.NOT_LINEAR: (
            model.large_deflection or bool(model.contact and model.contact.opens_or_slides),
            "With large deflection or open contact, sets may not scale, reverse or add. Solve a linear model.",
        ),
    }
    return [Notice(code, message) for code, (applies, message) in causes.items() if applies]
