"""What the notch integral says about the PSM, and how far it can be trusted itself."""

from collections.abc import Iterator

import numpy as np

from weldpeak.columns import PointTable
from weldpeak.methods.exclusions import Exclusion
from weldpeak.methods.integral.evaluation import root_error
from weldpeak.methods.psm.formulas import equivalent
from weldpeak.notices import Code, Notice
from weldpeak.pipeline.checks.line import CheckedLine, Findings
from weldpeak.points import Method

_WORTH_COMPARING = 0.3  # of the model's highest stress: a third of it gives thirty times the life
_FINE_ROOT = 7  # elements across
_REMEDIES = {
    Exclusion.NO_RING: "Put two elements between this line and the next surface or line, and draw a root sharp.",
    Exclusion.NO_DISPLACEMENTS: "Store the displacements of all nodes.",
    Exclusion.MIXED_MATERIALS: "Give weld and plates the same isotropic constants.",
    Exclusion.OTHER_MODULUS: "If the file holds none, give --youngs-modulus and --poisson as solved.",
    Exclusion.NOT_ELASTIC: "Look for plastic or initial strain, or a steep temperature gradient.",
}


def accuracy(line: CheckedLine) -> Findings:
    tips, table = line.evaluation.survey.tips, line.evaluation.table
    governs = (line.at(table.method) == Method.INTEGRAL) & (line.at(table.exclusion) == Exclusion.NONE)
    ratio = np.fmin.reduce(line.at(np.fmin(table.leg_mm, table.root_length_mm) / table.element_size_mm))
    if np.any(governs & line.at(tips.tetrahedral) & ~line.at(tips.quadratic)):
        yield (
            Code.INTEGRAL_LOW,
            "Four-node tetrahedra are far too stiff, so the notch integral reads low. Mesh with ten-node ones.",
        )
    elif governs.any() and line.kind == "root" and ratio < _FINE_ROOT:
        yield (
            Code.INTEGRAL_LOW,
            f"With {ratio:.2g} elements along the root or its ligament the mesh is too stiff, and the notch integral "
            f"reads up to {100 * root_error(ratio):.0f} % low. With {_FINE_ROOT} that is 5 %.",
        )
    if table.integral:
        factors = line.at(table.integral.modulus_factor)[line.at(table.integral.exclusion) == Exclusion.NONE]
        if np.any(factors != 1):
            modulus = line.least(line.evaluation.scope.youngs_modulus)
            yield (
                Code.FITTED_MODULUS,
                f"The stored stresses belong to a Young's modulus of {factors[factors != 1][0] * modulus:,.0f} MPa, "
                f"not {modulus:,.0f}, and the notch integral uses that. Check it, and Poisson's ratio.",
            )


def against_psm(table: PointTable, psm_holds: bool, highest_mpa: float, required: bool) -> Iterator[Notice]:
    """`table` holds one line."""
    if table.integral is None:
        return
    by_psm = (table.method == Method.PSM) & (table.exclusion == Exclusion.NONE)
    lacking = table.integral.exclusion[by_psm | required]
    lacking = lacking[~np.isin(lacking, [Exclusion.NONE, Exclusion.FREE_SURFACE, Exclusion.JUNCTION])]
    if len(lacking) and (required or not psm_holds):
        cause = Exclusion(int(np.bincount(lacking).argmax()))
        where = "some nodes" if np.any(table.integral.exclusion == Exclusion.NONE) else "this line"
        instead = "" if required else ", so the PSM is used there although its constants may not hold"
        text = f"The notch integral has no value at {where} ({cause.reason}){instead}. {_REMEDIES.get(cause, '')}"
        yield Notice(Code.NO_INTEGRAL, text.strip())
    both = np.flatnonzero(by_psm & (table.integral.exclusion == Exclusion.NONE))
    if not len(both):
        return
    # Each method's own highest value, since that is what it would report.
    row, integral = both[table.psm.eq_peak_mpa[both].argmax()], table.integral.eq_peak_mpa[both].max()
    psm = table.psm.eq_peak_mpa[row]
    allowed = equivalent(table.psm.mode_mpa[row] * table.psm.k_fe_tolerance[row])
    if abs(psm - integral) * psm > allowed * integral and max(psm, integral) > _WORTH_COMPARING * highest_mpa:
        yield Notice(
            Code.METHODS_DISAGREE,
            f"The PSM gives up to {psm:.4g} MPa and the notch integral {integral:.4g} MPa, further apart than the "
            "constant's tolerance. Take the higher one (--method), or refine the mesh until they agree.",
        )
