"""The stress field around the welds, for orientation. It plays no part in a life."""

from functools import partial

import numpy as np

from weldpeak.arrays import Floats, Ints
from weldpeak.assessment import Assessment
from weldpeak.model.joined import superposed
from weldpeak.model.tensors import von_mises


def von_mises_range(assessment: Assessment, nodes: Ints) -> Floats:
    """At corner nodes, in MPa: the von Mises stress of the critical point's largest cycle, before `scale`."""
    model = assessment.model
    distinct, inverse = np.unique(nodes, return_inverse=True)
    return von_mises(
        superposed(assessment.range_weights, partial(model.nodal_stress, model.mesh.node_numbers[distinct]))
    )[inverse]
