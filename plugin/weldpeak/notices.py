"""Warnings that travel with a result. Their codes are stable; `docs/reference/warnings.md` explains each."""

from collections.abc import Sequence
from enum import StrEnum

from weldpeak.frozen import frozen_value


class Code(StrEnum):
    """In the order in which they are shown: first what can hide a weld, last what merely limits a life."""

    NO_WELD = "no-weld"
    UNLOADED = "unloaded"
    NOT_ASSESSED = "not-assessed"
    EXCLUDED_HIGHER = "excluded-higher"
    SURFACE_STRESS = "surface-stress"
    ROOT_NOT_DRAWN = "root-not-drawn"
    BARE_CORNER = "bare-corner"
    ADDED_WELD = "added-weld"
    ASSUMED_WELD = "assumed-weld"
    SHELL_ATTACHMENT = "shell-attachment"
    AVERAGED_STRESS = "averaged-stress"
    NO_SECTION = "no-section"
    CRACK_KINKS = "crack-kinks"
    NO_SUBMODEL = "no-submodel"
    WIDE_BAND = "wide-band"
    NO_READ_OUT = "no-read-out"
    SHEAR_IGNORED = "shear-ignored"
    MEAN_HIDES_AMPLITUDE = "mean-hides-amplitude"
    UNTREATED_GOVERNS = "untreated-governs"
    BOND_FAULT = "bond-fault"
    BONDED_CONTACT = "bonded-contact"
    SEPARATE_BODIES = "separate-bodies"
    CRACK_ON_SYMMETRY_PLANE = "crack-on-symmetry-plane"
    ELEMENTS_SKIPPED = "elements-skipped"
    FACETS_SKIPPED = "facets-skipped"
    BAD_ELEMENTS = "bad-elements"
    MESH_MISMATCH = "mesh-mismatch"
    REINTERPRETED = "reinterpreted"
    HEADERS_UNREAD = "headers-unread"
    UNITS_OVERRIDDEN = "units-overridden"
    OPTION_UNUSED = "option-unused"
    MATERIAL_MISMATCH = "material-mismatch"
    CYCLIC_SECTOR = "cyclic-sector"
    METHODS_DISAGREE = "methods-disagree"
    NO_INTEGRAL = "no-integral"
    FITTED_MODULUS = "fitted-modulus"
    INTEGRAL_LOW = "integral-low"
    T_STRESS = "t-stress"
    SECTION_MISMATCH = "section-mismatch"
    OTHER_SOLVER = "other-solver"
    PROFILE_MISMATCH = "profile-mismatch"
    ELEMENT_TYPE = "element-type"
    NO_CONSTANT = "no-constant"
    KEY_OPTIONS = "key-options"
    PLANE_STRESS = "plane-stress"
    ELEMENT_SHAPE = "element-shape"
    TIP_PATTERN = "tip-pattern"
    ROOT_GAP = "root-gap"
    NOTCH_RADIUS = "notch-radius"
    COARSE_MESH = "coarse-mesh"
    LINES_TOO_CLOSE = "lines-too-close"
    UNEVEN_SIZE = "uneven-size"
    UNLIKE_MATERIALS = "unlike-materials"
    ANISOTROPIC = "anisotropic"
    CONTACT = "contact"
    PLASTICITY = "plasticity"
    LARGE_DEFLECTION = "large-deflection"
    NOT_LINEAR = "not-linear"
    NON_PROPORTIONAL = "non-proportional"
    CONSTANT_AMPLITUDE_CURVE = "constant-amplitude-curve"
    BROAD_BAND = "broad-band"
    PLANES_DISAGREE = "planes-disagree"
    RATIO_UNTESTED = "ratio-untested"
    THIN_PLATE = "thin-plate"
    THICKNESS_UNKNOWN = "thickness-unknown"
    HFMI_OVERLOAD = "hfmi-overload"
    HFMI_SHEAR = "hfmi-shear"
    HFMI_CURVE_DOUBTFUL = "hfmi-curve-doubtful"
    HFMI_UNTESTED = "hfmi-untested"
    LASER_LAP_JOINT = "laser-lap-joint"
    BIAXIALITY_NEAR_LIMIT = "biaxiality-near-limit"  # no longer given, since the life has no jump at that limit
    LIFE_OUT_OF_RANGE = "life-out-of-range"


@frozen_value
class Notice:
    """A warning: what is wrong and what to change. `lines` are the ids it concerns; none for the model."""

    code: str  # a `Code`, or that of a method from outside
    message: str
    lines: tuple[int, ...] = ()

    def __str__(self) -> str:
        if not self.lines:
            return self.message
        return f"{'Lines' if len(self.lines) > 1 else 'Line'} {listed(self.lines)}: {self.message}"


def listed(ids: Sequence[int], most: int = 8) -> str:
    return ", ".join(map(str, ids[:most])) + (f" and {len(ids) - most} more" if len(ids) > most else "")


def rank(notice: Notice) -> int:
    """Its place in the order of `Code`. Other codes come last."""
    return _RANKS.get(notice.code, len(_RANKS))


_RANKS: dict[str, int] = {code: place for place, code in enumerate(Code)}
