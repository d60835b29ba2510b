"""Which stations the user wants assessed, and as which metal."""

import numpy as np

from weldpeak.arrays import Bools, Floats, flags, group_max, norm
from weldpeak.errors import ResultFileError, SettingsError
from weldpeak.fatigue.curves import METALS, STEEL, Metal
from weldpeak.methods.case import Scope
from weldpeak.model.units import metal_of
from weldpeak.settings import Settings
from weldpeak.settings.nodes import among
from weldpeak.welds.survey import Survey

_NAME_THE_MATERIAL = "Give --material steel or aluminium, or a [curve] with a control_radius in the settings file."


def choose_scope(survey: Survey, settings: Settings) -> Scope:
    """Raises `WeldpeakError` if the choices do not fit the model, or its metal cannot be told."""
    lines = survey.welds.stations.lines
    _check_line_choices(survey, settings)
    selected = _selected(survey, settings)
    left_out = np.isin(lines + 1, [id for id, choices in (settings.lines or {}).items() if choices.skip])
    _refuse_layers(survey, selected & ~left_out)
    wanted = flags(lines[selected & ~left_out], len(survey.welds))
    metals = _metals(survey, settings, wanted)

    def constant(name: str, given: float | None) -> Floats:
        assumed = survey.per_station([getattr(metal or STEEL, name) if given is None else given for metal in metals])
        stored = getattr(survey.materials, name, assumed)
        return np.where(np.isnan(stored), assumed, stored)

    return Scope(
        lines=np.unique(lines[selected]),
        selected=selected,
        left_out=left_out,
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


def _refuse_layers(survey: Survey, active: Bools) -> None:
    mesh = survey.model.mesh
    tip_elements = survey.tip_elements
    layered = np.flatnonzero(mesh.is_layered(tip_elements.elements) & active[tip_elements.stations])
    if len(layered):
        line = survey.welds.stations.lines[tip_elements.stations[layered[0]]] + 1
        raise ResultFileError(
            f"{survey.model.path.name}: line {line} lies in layered solids (element "
            f"{mesh.element_numbers[tip_elements.elements[layered[0]]]}), to which the method does not apply. "
            "Use homogeneous solids at the welds, or keep to other lines with --selection."
        )


def _metals(survey: Survey, settings: Settings, wanted: Bools) -> list[Metal | None]:
    count = len(survey.welds)
    if settings.material:
        return [METALS[settings.material]] * count
    needed = not (settings.curve and settings.curve.control_radius)
    if needed and not survey.model.materials and not settings.youngs_modulus:
        raise SettingsError(
            f"{survey.model.path.name} holds no Young's modulus to tell the material by. {_NAME_THE_MATERIAL}"
        )
    moduli = group_max(survey.welds.stations.lines, survey.materials.youngs_modulus, count)
    metals = []
    for index, modulus in enumerate(np.nan_to_num(moduli, nan=settings.youngs_modulus or 0).tolist()):
        name = metal_of(modulus)
        if needed and wanted[index] and not name:
            found = f"is {modulus:,.6g} MPa, that of neither steel nor aluminium" if modulus else "is not stored"
            raise SettingsError(f"Young's modulus at line {index + 1} {found}. Check the units. {_NAME_THE_MATERIAL}")
        metals.append(METALS[name] if name else None)
    return metals
