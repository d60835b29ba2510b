"""Warnings about the model as a whole: above all, ways in which a weld can go unseen."""

import math
from collections.abc import Iterator

import numpy as np

from weldpeak.arrays import Ints
from weldpeak.columns import PointTable
from weldpeak.methods.exclusions import Exclusion
from weldpeak.notices import Code, Notice, listed
from weldpeak.pipeline.checks.assumptions import selected_part
from weldpeak.pipeline.checks.loading import superposition
from weldpeak.pipeline.checks.section import untreated
from weldpeak.pipeline.evaluate.evaluation import Evaluation
from weldpeak.points import Point, sharp_stress
from weldpeak.settings import Settings
from weldpeak.settings.options import BY_CODE

# Loads, contact and connectors, in which nobody expects a weld.
_NOT_STRUCTURE = ("SURF", "CONTA", "TARGE", "FOLLW", "MESH", "MASS", "MPC", "COMBIN", "PRETS", "point")
_NOTICEABLY = 1.01
_METHODS_USING = {
    "code": ("hot-spot", "nominal"),
    "hot_spot_class": ("hot-spot",),
    "hot_spot_rule": ("hot-spot", "structural"),
    "nominal_class": ("nominal",),
    "nominal_stress": ("nominal",),
    "thickness_exponent": ("hot-spot", "nominal"),
}
_OF_A_CLASS = "code", "hot_spot_class", "nominal_class"
_SHARE_TOPOLOGY = (
    "Let weld and plates share their nodes: Share Topology in SpaceClaim or Discovery, Form New Part in "
    "DesignModeler, VGLUE in MAPDL."
)


def check_model(evaluation: Evaluation, table: PointTable, critical: Point | None) -> list[Notice]:
    """`table` holds the selected stations."""
    return [
        *_outcome(evaluation, table, critical),
        *_unseen_welds(evaluation),
        *_inputs(evaluation),
        *_unused_options(evaluation.settings),
        *superposition(evaluation),
        *untreated(evaluation, critical),
    ]


def _outcome(evaluation: Evaluation, table: PointTable, critical: Point | None) -> Iterator[Notice]:
    settings = evaluation.settings
    if not len(table.node):
        where = selected_part(settings)
        yield Notice(
            Code.NO_WELD,
            f"No weld found: {where} has no re-entrant edge that opens by less than {settings.max_opening_angle:g} "
            "degrees. Draw each weld as a sharp fillet that shares its nodes with the plates.",
        )
    if critical is None:
        return
    if critical.eq_peak_mpa == 0:
        yield Notice(Code.UNLOADED, "The stress range is zero at every weld. Check the loads, and --set or --range.")
    sharp = sharp_stress(critical)
    higher = np.flatnonzero((table.exclusion != Exclusion.NONE) & (table.raw_eq_peak_mpa > _NOTICEABLY * sharp))
    if len(higher):
        point = table.point(higher[table.raw_eq_peak_mpa[higher].argmax()])
        others = f" So do {len(higher) - 1} more excluded nodes." if len(higher) > 2 else ""
        remedy = (
            "assess it by --method auto" if point.method in BY_CODE else "refine the mesh, or model on past that end"
        )
        yield Notice(
            Code.EXCLUDED_HIGHER,
            f"Node {point.node} of line {point.line} has no result ({point.excluded}), but its raw stress of "
            f"{point.raw_eq_peak_mpa:.4g} MPa exceeds the critical point's {sharp:.4g} MPa.{others} "
            f"The crack may start there: {remedy}.",
        )


def _unseen_welds(evaluation: Evaluation) -> Iterator[Notice]:
    model, welds = evaluation.survey.model, evaluation.survey.welds

    def near(nodes: Ints) -> str:
        position = ", ".join(f"{value + 0:.5g}" for value in model.mesh.coordinates[nodes.min()].round(3))
        return f"node {model.mesh.node_numbers[nodes.min()]} at ({position}) mm"

    if model.contact and model.contact.bonded:
        yield Notice(
            Code.BONDED_CONTACT,
            "The model has bonded contact. Toes and roots between bodies joined that way cannot be found. "
            f"{_SHARE_TOPOLOGY}",
        )
    elif welds.body_count > 1:
        yield Notice(
            Code.SEPARATE_BODIES,
            f"The mesh is in {welds.body_count} separate pieces. Toes and roots between them cannot be "
            f"found. {_SHARE_TOPOLOGY}",
        )
    skipped = [
        f"{count:,} {name}" for name, count in model.skipped_elements.items() if not name.startswith(_NOT_STRUCTURE)
    ]
    if skipped:
        yield Notice(
            Code.ELEMENTS_SKIPPED,
            f"Skipped elements: {', '.join(skipped)}. Welds at them are not assessed; model those joints with solids.",
        )
    if len(welds.facet_nodes):
        yield Notice(
            Code.FACETS_SKIPPED,
            f"{len(welds.facet_nodes):,} edges were taken for facets of holes or blends, as at "
            f"{near(welds.facet_nodes)}. "
            "If they are welds, mesh them finer or give --keep-facets.",
        )
    if len(bad := evaluation.survey.misshapen):
        yield Notice(
            Code.BAD_ELEMENTS,
            f"Elements are flat, inverted or doubled at or next to {listed(model.mesh.element_numbers[bad].tolist())}, "
            f"near {near(model.mesh.corners[bad, 0])}. Angles and stresses there mean nothing. Mend the mesh.",
        )
    irregular = np.concatenate([welds.pinched_nodes, welds.surface.mismatched_nodes])
    if len(irregular):
        yield Notice(
            Code.MESH_MISMATCH,
            f"Elements meet in unlike faces or along an edge only, as at {near(irregular)}. No root is assumed there. "
            "Make the mesh conform.",
        )


def _unused_options(settings: Settings) -> Iterator[Notice]:
    holders = settings, *(settings.lines or {}).values()
    unused = [
        f"--{name.replace('_', '-')}"
        for name, methods in _METHODS_USING.items()
        if any(getattr(holder, name, None) not in (None, getattr(Settings, name)) for holder in holders)
        and (settings.curve and name in _OF_A_CLASS if settings.method in methods else not settings.compare)
    ]
    if unused:
        message = f"Without effect under this method and curve: {', '.join(unused)}. Choose its --method, or --compare."
        yield Notice(Code.OPTION_UNUSED, message)


def _inputs(evaluation: Evaluation) -> Iterator[Notice]:
    model, settings = evaluation.survey.model, evaluation.settings
    if model.file_units and model.file_units != model.units:
        yield Notice(
            Code.UNITS_OVERRIDDEN,
            f"The file states {model.file_units}, but is read in {model.units} as asked. Leave out --units "
            "unless the file is wrong.",
        )
    stored = evaluation.survey.materials
    for option, given, values in (
        ("--youngs-modulus", settings.youngs_modulus, stored.youngs_modulus),
        ("--poisson", settings.poisson, stored.poisson),
    ):
        if given is not None and any(
            not math.isclose(value, given, rel_tol=1e-3) for value in np.unique(values[values >= 0])
        ):
            yield Notice(
                Code.MATERIAL_MISMATCH,
                f"{option} differs from the value that the model was solved with, and is ignored. Leave it out.",
            )
    if model.headers_unread:
        yield Notice(
            Code.HEADERS_UNREAD,
            "The file's headers are compressed, and DPF does not give all their facts. Make sure that this is the "
            "whole result and not one part of it, that ERESX is at its default, and that large deflection is off.",
        )
    if model.cyclic_sectors > 1:
        yield Notice(
            Code.CYCLIC_SECTOR,
            f"Only the base sector of {model.cyclic_sectors} is assessed, with its stored stresses. They are "
            "the real ones "
            "only if all sectors carry the same load; otherwise solve the whole model.",
        )
