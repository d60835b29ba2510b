"""The hot-spot and the structural stress of a T joint, whose plate carries a known stress."""

from collections.abc import Iterator

import weldpeak
from benchmarks.validation.sources import solved
from weldpeak.tools.joints.joint import Joint

PLATE, STRESS = 10, 100


def on_tetrahedra() -> Iterator[tuple[str, float, str, list[float], list[float]]]:
    """The load, the element size over the thickness, the rule, and every point over the nominal stress."""
    for load in "tension", "bending":
        for size in 2, 3, 5, 8:
            model = solved(Joint("tee", PLATE, 8, 6, load=load, stress=STRESS), size)
            lines = weldpeak.assess(model, method="hot-spot", selection="TOE").lines
            plates = [point.plate for line in lines for point in line.points if point.plate]
            hot_spot = [plate.hot_spot_mpa / STRESS for plate in plates]
            structural = [(plate.membrane_mpa + plate.bending_mpa) / STRESS for plate in plates]
            yield load, size / PLATE, plates[0].rule, hot_spot, structural
