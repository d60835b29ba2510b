"""Holds what DPF read against the built-in reader's reading of the same file."""

import numpy as np

from weldpeak.arrays import Ints
from weldpeak.assessment import Assessment
from weldpeak.errors import ResultFileError, SettingsError
from weldpeak.model.joined import origin
from weldpeak.model.model import Model
from weldpeak.readers.rst.records import CompressedError

AGREEMENT = 1e-4  # both read the same single-precision values


def disagreement(model: Model, node_numbers: Ints, result_set: int) -> float | None:
    """The largest difference in stress over the largest stress; None if there is no second reading."""
    if model.second_reading is None:
        return None
    own = model.nodal_stress(node_numbers, result_set)
    try:
        other = model.second_reading.in_units(model.known_units(), "").nodal_stress(node_numbers, result_set)
    except CompressedError:
        return None
    except SettingsError:  # it has no such node
        return np.inf
    if np.any(np.isnan(own) != np.isnan(other)):
        return np.inf
    return float(
        np.fmax.reduce(np.abs(own - other), None, initial=0) / np.fmax.reduce(np.abs(other), None, initial=1e-30)
    )


def confirm(assessment: Assessment) -> bool:
    """Whether the critical node could be read a second time. A mismatch is an error."""
    if not (point := assessment.critical):
        return False
    origins = [origin(assessment.model, number) for number in assessment.sets]
    differences = [disagreement(model, np.array([point.node]), number) for model, number in origins]
    if any(difference and difference > AGREEMENT for difference in differences):
        raise ResultFileError(
            f"{assessment.model.path.name}: DPF and the built-in reader disagree on the stress at the critical node "
            f"{point.node}. Compare both with Ansys's own listing, choose with --reader, and please report the "
            "output of `weldpeak doctor` on this file."
        )
    return None not in differences
