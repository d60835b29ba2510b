"""How far the way of drawing a weld moves its result. Alone: python -m benchmarks.validation.drawn"""

from collections.abc import Iterator

import numpy as np

import weldpeak
from benchmarks.validation import drawings, graded
from benchmarks.validation.structures import model_of, stored
from weldpeak.arrays import highest, norm

JOINTS = drawings.cruciform, drawings.gusset, drawings.tee, drawings.tube, drawings.box
_CAN_GOVERN = 0.7  # of the highest stress: less gives three times the life
_SAME_LINE_MM = 0.5


def three_ways(joint: drawings.Drawings) -> tuple[weldpeak.Assessment, weldpeak.Assessment, weldpeak.Assessment]:
    """The default run of the fused, the tied and the bare model, each on an ordinary mesh."""
    return (
        weldpeak.assess(model_of(joint.fused, 3.5)),
        weldpeak.assess(stored(joint.tied.solved(reach=1e-2))),
        weldpeak.assess(model_of(joint.bare, 4.5), weld_leg=joint.leg),
    )


def lines_that_can_govern(
    fused: weldpeak.Assessment, *others: weldpeak.Assessment
) -> Iterator[tuple[str, list[float]]]:
    """The kind of each such line of the fused model, and the highest stress in MPa of that line in each model."""
    for line in fused.lines_by_life():
        stress = highest(line.table.eq_peak_mpa)
        if stress > _CAN_GOVERN * highest(fused.table.eq_peak_mpa):
            yield line.kind, [stress, *(highest(_same_line(line, other).table.eq_peak_mpa) for other in others)]


def _same_line(line: weldpeak.Line, other: weldpeak.Assessment) -> weldpeak.Line:
    ends = line.table.xyz_mm[[0, -1]]
    misses = [norm(own.table.xyz_mm[[0, -1], None] - ends).min(axis=0).max() for own in other.lines]
    assert min(misses) < _SAME_LINE_MM
    return other.lines[int(np.argmin(misses))]


def table() -> str:
    rows = [
        "| Joint | Line | Fused, MPa | Tied over fused | Bare with `--weld-leg` over fused |",
        "|---|---|---|---|---|",
    ]
    for joint in JOINTS:
        for kind, (fused, tied, bare) in lines_that_can_govern(*three_ways(joint())):
            rows.append(f"| {joint.__name__} | {kind} | {fused:.0f} | {tied / fused:.3f} | {bare / fused:.3f} |")
    return "\n".join(rows)


def towards_a_free_edge(plate: float = 12, leg: float = 8, half_width: float = 24) -> str:
    """The root of a load-carrying cruciform of tied bodies, against two graded meshes of the fused joint."""
    joint = drawings.cruciform(plate, plate, leg, half_width)
    from_edge = np.array([half_width, 6, 3, 1.5, 0])
    places = np.column_stack([np.full((len(from_edge), 2), plate / 2), half_width - from_edge])
    root = places[None, [0, -1]]
    coarser, finer = (graded.peak_stresses(joint.fused, root, places, refinement) for refinement in (0.7, 1))
    tied = weldpeak.assess(stored(joint.tied.solved(reach=1e-2)))
    rows = ["| From the edge, mm | Graded, MPa | Finer, MPa | Over the middle |", "|---|---|---|---|"]
    for distance, first, second in zip(from_edge, coarser, finer, strict=True):
        rows.append(f"| {distance:g} | {first:.1f} | {second:.1f} | {second / finer[0]:.3f} |")
    stress = highest(tied.table.eq_peak_mpa)
    rows += ["", f"The tied bodies give {stress:.1f} MPa, which is {stress / finer.max():.3f} of the highest."]
    return "\n".join(rows)


if __name__ == "__main__":
    print(table(), towards_a_free_edge(), sep="\n\n")
