"""K1 at the plate's toe of fillet-welded joints without penetration: Giacomini (Padova thesis), tables 7.1 to 7.6."""

import math

from weldpeak.errors import SettingsError

# A, B, alpha, C, beta and gamma of the formula in `closed_form_k1`, and its largest relative error.
_FITS = {
    ("cruciform", "tension"): (1.2406, 0.9105, -1.6664, -1.6748, -1.4150, -0.4201, 0.0603),
    ("cruciform", "bending"): (0.9088, 0.7315, -2.7385, -1.2322, -2.7974, -0.6596, 0.0293),
    ("load-carrying", "tension"): (1.2487, 4.8773, -1.6073, 10.1033, -7.6804, -0.0800, 0.0305),
    ("load-carrying", "bending"): (0.9156, 3.5145, -3.5866, -0.2655, -2.3485, -2.7774, 0.0443),
    ("tee", "tension"): (0.9151, 0.9472, -3.5375, -1.5712, -3.4811, -0.6761, 0.0289),
    ("tee", "bending"): (1.0626, 0.8313, -1.8018, -1.4817, -1.9034, -0.5244, 0.0420),
}
KINDS = tuple(dict.fromkeys(kind for kind, _ in _FITS))
_EXPONENT = 0.326  # 1 - Williams' first eigenvalue, at an opening angle of 135 degrees


def closed_form_k1(kind: str, load: str, plate: float, attachment: float, leg: float) -> tuple[float, float]:
    """Evaluate Giacomini's fit, K1 = (A + B exp(alpha 2z/T) + C exp(beta 2z/T + gamma t/T)) T^0.326.

    Parameters
    ----------
    kind : {"cruciform", "load-carrying", "tee"}
    load : {"tension", "bending"}
    plate : float
        The thickness T of the loaded plate, in mm.
    attachment : float
        The thickness t of the other plate, in mm; from 0.1 T to 3.1 T.
    leg : float
        The leg z of the fillet, in mm; from 0.1 T to 1.25 T.

    Returns
    -------
    k1 : float
        Per unit nominal stress, in mm^0.326.
    error : float
        The largest relative error of the fit.

    Raises
    ------
    SettingsError
        Outside the range of the fit.
    """
    leg_ratio = 2 * leg / plate
    attachment_ratio = attachment / plate
    _check_range("2 leg / plate", leg_ratio, 0.2, 2.5)
    _check_range("attachment / plate", attachment_ratio, 0.1, 3.1)
    a, b, alpha, c, beta, gamma, error = _FITS[kind, load]
    shape_factor = a + b * math.exp(alpha * leg_ratio) + c * math.exp(beta * leg_ratio + gamma * attachment_ratio)
    return shape_factor * plate**_EXPONENT, error


def _check_range(name: str, ratio: float, low: float, high: float) -> None:
    if not low <= round(ratio, 9) <= high:  # rounded, so that a ratio right at a limit passes
        raise SettingsError(
            f"{name} is {ratio:.3g}, but the formula holds only from {low} to {high}. Use `weldpeak joint`."
        )
