"""The methods of the design codes in the place of the local ones: hot-spot, structural and nominal stress."""

import dataclasses

import numpy as np

from weldpeak.arrays import Bools, Floats, Ints
from weldpeak.columns import PlateTable, SpectrumTable
from weldpeak.errors import SettingsError
from weldpeak.fatigue import codes, load_ratio
from weldpeak.fatigue.curves import METALS, Curve
from weldpeak.fatigue.damage import damage
from weldpeak.fatigue.loading import Envelope, OneChannel
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.plate.read_out import ON_EDGE
from weldpeak.pipeline.evaluate.evaluation import Evaluation
from weldpeak.pipeline.evaluate.lives import columns_on_curves
from weldpeak.pipeline.evaluate.plates import Remember, read_plates
from weldpeak.points import Method

Curves = dict[Curve, Bools]


def by_code(evaluation: Evaluation, remember: Remember) -> Evaluation:
    method = Method.named(evaluation.settings.method)
    plates = read_plates(evaluation, remember, method == Method.STRUCTURAL)
    # The local methods take the thinner plate at a square corner, and the depth below a plate's edge.
    thickness = np.where(np.isnan(plates.table.thickness_mm), evaluation.table.thickness_mm, plates.table.thickness_mm)
    evaluation = dataclasses.replace(evaluation, table=dataclasses.replace(evaluation.table, thickness_mm=thickness))
    if method == Method.NOMINAL:
        return _nominal(evaluation)
    if method == Method.HOT_SPOT:
        return _hot_spot(evaluation, plates.table, plates.hot_spot)
    return _structural(evaluation, plates.table, plates.structural)


def _hot_spot(evaluation: Evaluation, plate: PlateTable, signed: Floats) -> Evaluation:
    code, usual = codes.CODES[evaluation.settings.code], np.full(len(plate.rule), np.nan)
    for metal in METALS.values():
        usual[evaluation.made_of(metal)] = codes.HOT_SPOT_CLASSES[metal.name]
    exponent = np.where(ON_EDGE[plate.rule], min(code.hot_spot_exponent, codes.EDGE_EXPONENT), code.hot_spot_exponent)
    correction = _for_thickness(evaluation, plate.thickness_mm, exponent)
    curves = _class_curves(evaluation, evaluation.given_or(usual, "hot_spot_class"))
    return _on_curves(evaluation, Method.HOT_SPOT, plate.exclusion, signed, correction, curves, plate)


def _structural(evaluation: Evaluation, plate: PlateTable, signed: Floats) -> Evaluation:
    settings, stress = evaluation.settings, plate.membrane_mpa + plate.bending_mpa
    if evaluation.loading.is_variable and settings.yield_strength:
        raise SettingsError(
            "the master curve's factor for a high mean stress is not applied cycle by cycle. Leave out "
            "--yield-strength to do without it, or use --method hot-spot."
        )
    ratio = load_ratio.ratio_between(*np.nan_to_num(evaluation.loading.extremes(signed)))
    ratio = ratio if settings.load_ratio is None else np.full_like(ratio, settings.load_ratio)
    correction = codes.master_correction(
        plate.membrane_mpa, plate.bending_mpa, plate.thickness_mm, evaluation.scope.poisson
    )
    correction *= codes.master_mean_correction(stress, ratio, settings.yield_strength)
    curves = {codes.MASTER_CURVES[metal.name]: evaluation.made_of(metal) for metal in METALS.values()}
    cause = np.where(ON_EDGE[plate.rule], Exclusion.ON_AN_EDGE, Exclusion.OFF_THE_PLATE)
    exclusion = np.where((plate.exclusion == Exclusion.NONE) & np.isnan(stress), cause, plate.exclusion)
    return _on_curves(evaluation, Method.STRUCTURAL, exclusion, signed, correction, curves, plate)


def _nominal(evaluation: Evaluation) -> Evaluation:
    table, settings, unknown = evaluation.table, evaluation.settings, np.full(len(evaluation.table.node), np.nan)
    stress, classes = (evaluation.given_or(unknown, option) for option in ("nominal_stress", "nominal_class"))
    lacking = np.isnan(stress if settings.curve else stress + classes)
    if np.all(lacking[evaluation.scope.active]):
        raise SettingsError(
            "the nominal check needs the stress and the detail's class. Give --nominal-stress and --nominal-class."
        )
    exclusion = np.select([evaluation.scope.left_out, lacking], [Exclusion.LEFT_OUT, Exclusion.NO_NOMINAL])
    is_toe = ~evaluation.survey.welds.is_root[table.line - 1]
    exponent = np.full(len(is_toe), codes.CODES[settings.code].nominal_exponent)
    correction = np.where(is_toe, _for_thickness(evaluation, table.thickness_mm, exponent), 1)
    signed = settings.scale * _unit_load(evaluation)[:, None] * stress
    return _on_curves(evaluation, Method.NOMINAL, exclusion, signed, correction, _class_curves(evaluation, classes))


def _unit_load(evaluation: Evaluation) -> Floats:
    """Values for the sets that make the stress 1 under the load to which a nominal stress refers."""
    loading = evaluation.loading
    event = None if evaluation.settings.events else loading.events[0][0]
    if isinstance(event, OneChannel):
        step = event.step
    elif isinstance(event, Envelope) and len(event.states) == 2:
        step = event.states[1] - event.states[0]
    elif len(loading.sets) == 1:
        step = np.ones(1)
    else:
        raise SettingsError(
            "one nominal stress cannot stand for several loads. Assess one set or range, or use --method hot-spot."
        )
    return step / (step @ step or 1)


def _for_thickness(evaluation: Evaluation, thickness: Floats, exponent: Floats) -> Floats:
    given = evaluation.settings.thickness_exponent
    usual = 0 * exponent if evaluation.settings.curve else exponent
    return codes.thickness_correction(thickness, usual if given is None else np.full_like(thickness, given))


def _class_curves(evaluation: Evaluation, classes: Floats) -> Curves:
    settings, active = evaluation.settings, evaluation.scope.active
    if settings.code == "eurocode" and not settings.curve and evaluation.made_of(METALS["aluminium"])[active].any():
        raise SettingsError("EN 1993-1-9 is for steel. Give --code iiw for aluminium.")
    code, used = codes.CODES[settings.code], np.unique(classes[active & (classes > 0)]).tolist()
    return {code.curve(one, evaluation.loading.is_variable): classes == one for one in used}


def _on_curves(
    evaluation: Evaluation,
    method: Method,
    exclusion: Ints,
    signed: Floats,
    correction: Floats,
    curves: Curves,
    plate: PlateTable | None = None,
) -> Evaluation:
    """`correction` multiplies the stress before the curve is read."""
    table, loading, assessed = evaluation.table, evaluation.loading, exclusion == Exclusion.NONE
    if evaluation.settings.curve:
        curves = {evaluation.settings.curve.as_curve(): assessed}
    signed = np.where(assessed, signed, np.nan)
    start, end = loading.extremes(signed)
    stress, corrected, ranges = np.abs(end - start), signed * correction, {}
    for curve, own in curves.items():
        if (own := own & assessed).any():
            ranges[curve] = np.where(own, stress * correction, np.nan)
            if loading.is_variable:
                per_cycle = damage(curve, loading, corrected[:, own]) / (loading.cycles or 1)
                ranges[curve][own] = curve.design_strength * (curve.reference_cycles * per_cycle) ** (1 / curve.slope)
    lives, in_mode_one = columns_on_curves(evaluation, ranges), np.array([1, 0, 0])
    spectrum = None
    if loading.is_variable:
        spectrum = SpectrumTable(
            equivalent_range_mpa=np.fmax.reduce(lives["curve_ranges"], axis=1, initial=np.nan),
            mode_cycles=np.full((len(stress), 3), np.nan),
            n0=stress * np.nan,
            psm_damage=stress * np.nan,
            miner_damage=table.one_pass.damage(lives["life_cycles"]),
            signed=signed.T[..., None] * in_mode_one,
        )
    table = dataclasses.replace(
        table,
        method=np.full(len(stress), method),
        exclusion=exclusion,
        eq_peak_mpa=stress,
        mode_mpa=stress[:, None] * in_mode_one,
        biaxiality=stress * np.nan,
        plate=plate,
        correction=correction,
        spectrum=spectrum,
        **lives,
    )
    return dataclasses.replace(evaluation, table=table, signed=corrected[..., None] * in_mode_one)
