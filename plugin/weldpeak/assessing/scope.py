"""Which stations the user wants assessed, and as which metal."""

import numpy as np

from weldpeak import reasons
from weldpeak.arrays import Bools, Floats, distinct, group_max, norm
from weldpeak.errors import ResultFileError, SettingsError, WeldpeakError
from weldpeak.fatigue.curves import METALS, STEEL, Metal
from weldpeak.methods.case import Scope
from weldpeak.model.units import metal_of
from weldpeak.settings import Settings
from weldpeak.settings.nodes import among
from weldpeak.welds.survey import Survey

LAYERED = "it lies in layered solids"
UNKNOWN_METAL = "its Young's modulus is that of neither steel nor aluminium"
NO_LASER_BAND = "the laser-weld bands are for steel"
REMEDIES = {
    LAYERED: "Use homogeneous solids at the welds.",
    UNKNOWN_METAL: "Assess it alone, with --material or a [curve].",
    NO_LASER_BAND: "Assess it alone, without --laser-welded.",
}

_NAME_THE_MATERIAL = "Give --material steel or aluminium, or a [curve] with a control_radius in the settings file."


def choose_scope(survey: Survey, settings: Settings) -> Scope:
    """Raises `WeldpeakError` if the choices do not fit the model, or no wanted line is fit to assess."""
    lines = survey.welds.stations.lines
    _check_line_choices(survey, settings)
    selected = _selected(survey, settings) & ~survey.is_hidden
    skipped_ids = {id for id, choices in (settings.lines or {}).items() if choices.skip}
    skipped = survey.per_station([line + 1 in skipped_ids for line in range(len(survey.welds))], bool)
    wanted = selected & ~skipped
    metals = _metals(survey, settings)
    unfit = _unfit_lines(survey, settings, metals, wanted)
    if unfit and set(unfit) >= set(lines[wanted].tolist()):
        raise next(iter(unfit.values()))[1]
    set_aside = np.array([unfit.get(index, ("",))[0] for index in range(len(survey.welds))], object)[lines]
    set_aside[skipped] = reasons.LEFT_OUT

    def constant(name: str, given: float | None) -> Floats:
        assumed = survey.per_station([getattr(metal or STEEL, name) if given is None else given for metal in metals])
        stored = getattr(survey.materials, name, assumed)
        return np.where(np.isnan(stored), assumed, stored)

    return Scope(
        lines=distinct(lines[selected]),
        selected=selected,
        set_aside=set_aside,
        metals=metals,
        youngs_modulus=constant("youngs_modulus", settings.youngs_modulus),
        poisson=constant("poisson", settings.poisson),
        control_radius=constant("control_radius", settings.curve.control_radius if settings.curve else None),
    )


def _selected(survey: Survey, settings: Settings) -> Bools:
    """The stations in the selection, without the lines that merely end at a selected line."""
    stations = survey.welds.stations
    nodes = np.column_stack([stations.nodes, stations.far_nodes])
    chosen = np.ones(nodes.shape, bool)
    if not settings.selection and not settings.nodes:
        return chosen[:, 0]
    if settings.selection:
        chosen &= np.isin(nodes, survey.model.selection(settings.selection))
    if settings.nodes:
        chosen &= among(survey.model.mesh.node_numbers[nodes], settings.nodes)
    inside = np.append(chosen.any(axis=1), False)
    on_selected_edge = inside[:-1] & (inside[stations.before] | inside[stations.after])
    return on_selected_edge | (inside[:-1] & ~np.isin(stations.nodes, stations.nodes[on_selected_edge]))


def _check_line_choices(survey: Survey, settings: Settings) -> None:
    welds = survey.welds
    for id, choices in (settings.lines or {}).items():
        if id > len(welds):
            raise SettingsError(
                f"the settings have a table [lines.{id}], but the model has {len(welds)} lines. Ids change "
                "with the mesh: check the line tables."
            )
        stations = welds.stations_of(id - 1)
        if choices.near and np.all(
            norm(welds.stations.points[stations] - choices.near) > welds.stations.spacings[stations]
        ):
            raise SettingsError(
                f"the settings expect line {id} near {choices.near}, but it does not pass there. Ids change "
                f"with the mesh: check [lines.{id}]."
            )


def _moduli(survey: Survey, settings: Settings) -> list[float]:
    """Young's modulus of each line in MPa, as stored or else given; 0 if it is neither."""
    stored = group_max(survey.welds.stations.lines, survey.materials.youngs_modulus, len(survey.welds))
    return np.nan_to_num(stored, nan=settings.youngs_modulus or 0).tolist()


def _needs_metal(settings: Settings) -> bool:
    return not (settings.curve and settings.curve.control_radius)


def _metals(survey: Survey, settings: Settings) -> list[Metal | None]:
    if settings.material:
        return [METALS[settings.material]] * len(survey.welds)
    if _needs_metal(settings) and not survey.model.materials and not settings.youngs_modulus:
        raise SettingsError(
            f"{survey.model.path.name} holds no Young's modulus to tell the material by. {_NAME_THE_MATERIAL}"
        )
    return [METALS.get(metal_of(modulus) or "") for modulus in _moduli(survey, settings)]


def _unfit_lines(
    survey: Survey, settings: Settings, metals: list[Metal | None], wanted: Bools
) -> dict[int, tuple[str, WeldpeakError]]:
    """By the index of each wanted line that cannot be assessed: why, and the error to raise if no other can."""
    mesh = survey.model.mesh
    lines = survey.welds.stations.lines
    tip_elements = survey.tip_elements
    unfit: dict[int, tuple[str, WeldpeakError]] = {}
    layered = np.flatnonzero(mesh.is_layered(tip_elements.elements) & wanted[tip_elements.stations])
    layered = layered[mesh.element_numbers[tip_elements.elements[layered]].argsort()]  # whatever the reader's order
    layered_lines, firsts = np.unique(lines[tip_elements.stations[layered]], return_index=True)
    for index, element in zip(layered_lines.tolist(), tip_elements.elements[layered[firsts]], strict=True):
        message = (
            f"{survey.model.path.name}: line {index + 1} lies in layered solids (element "
            f"{mesh.element_numbers[element]}), to which the method does not apply. {REMEDIES[LAYERED]}"
        )
        unfit[index] = LAYERED, ResultFileError(message)
    moduli = _moduli(survey, settings)
    for index in sorted(set(lines[wanted].tolist()) - set(unfit)):
        if metals[index] is None and _needs_metal(settings):
            found = f"is {moduli[index]:,.6g} MPa, that of neither steel nor aluminium"
            message = f"Young's modulus at line {index + 1} {found if moduli[index] else 'is not stored'}."
            unfit[index] = UNKNOWN_METAL, SettingsError(f"{message} Check the units. {_NAME_THE_MATERIAL}")
        elif settings.laser_welded and metals[index] not in (None, STEEL):
            unfit[index] = NO_LASER_BAND, SettingsError(f"{NO_LASER_BAND}. Leave out --laser-welded.")
    return unfit
