"""The constants K_FE of a solver, element and mesher, from standard joints whose K is known."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from weldpeak.arrays import Floats, norm
from weldpeak.assessing import Assessor, Progress
from weldpeak.assessment import Assessment, Line
from weldpeak.errors import ResultFileError
from weldpeak.frozen import frozen
from weldpeak.mechanics import williams
from weldpeak.methods.integral.method import INTEGRAL
from weldpeak.methods.psm.constants import Family, family_of
from weldpeak.methods.psm.method import PSM
from weldpeak.methods.psm.profile import Constant, Profile, element_name, solver_name
from weldpeak.model.shapes import Shape
from weldpeak.readers import SUFFIXES
from weldpeak.settings import Settings
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.solid import Solid


def _solid(kind: str, size: float, load: str = "tension", **dimensions: float) -> Solid:
    return Solid(Joint(kind=kind, load=load, **dimensions), size)  # type: ignore[arg-type]


# Toes and roots in each mode, at sizes from a/3 to a/5. A result is found by its name, so these never change.
JOINTS = {
    "cruciform_a": _solid("cruciform", 2.0, plate=13, attachment=10, leg=8, full_penetration=True),
    "cruciform_b": _solid("cruciform", 2.2, "bending", plate=20, attachment=14, leg=9, full_penetration=True),
    "tee_a": _solid("tee", 2.0, plate=8, attachment=8, leg=6, full_penetration=True),
    "tee_b": _solid("tee", 2.6, "bending", plate=10, attachment=12, leg=8, full_penetration=True),
    "carrying_a": _solid("load-carrying", 2.0, plate=12, attachment=12, leg=8),
    "carrying_b": _solid("load-carrying", 1.8, plate=16, attachment=10, leg=7),
    "carrying_c": _solid("load-carrying", 1.3, plate=10, attachment=8, leg=5),
    "lap_a": _solid("lap", 2.0, plate=6, leg=6, length=20),
    "lap_b": _solid("lap", 1.9, plate=8, leg=6, length=14),
    "lap_c": _solid("lap", 1.3, "bending", plate=5, leg=5, length=16),
    "tube_a": _solid("tube", 2.0, "torsion", plate=6, attachment=8, leg=6, radius=18),
    "tube_b": _solid("tube", 1.6, "torsion", plate=5, attachment=7, leg=5, radius=20),
    "tube_c": _solid("tube", 2.3, "torsion", plate=9, attachment=10, leg=7, radius=22),
    "tube_d": _solid("tube", 2.1, plate=7, attachment=9, leg=7, radius=20),
}
_FEWEST_JOINTS = 3
_LEAST_ENERGY_SHARE = 0.08  # of a notch's energy, for a mode to count there
_LEAST_STRESS_SHARE = 0.25  # of the joint's highest
_PLAUSIBLE = 0.15  # between the notch integral and the reference


@frozen
class Sample:
    """One mode at one notch."""

    joint: str
    mode: int
    opening_deg: int
    ratio: float  # a/d
    k_fe: Floats  # at each assessed node


def find_results(folder: Path) -> dict[str, Path]:
    found = {path.stem.lower(): path for path in sorted(folder.glob("*")) if path.suffix.lower() in SUFFIXES}
    results = {name: found[name] for name in JOINTS if name in found}
    if not results:
        raise ResultFileError(
            f"{folder} holds no result named like a calibration joint, such as {next(iter(JOINTS))}.rst. "
            "Write the decks with --decks, and solve them there."
        )
    return results


def calibrate(name: str, results: Mapping[str, Path], progress: Progress) -> Profile:
    samples: dict[tuple[int, int], list[Sample]] = defaultdict(list)
    kinds: dict[tuple[str, str, Family], str] = {}
    for joint, path in results.items():
        progress(f"Reading {path.name}")
        assessment = Assessor(path).assess(Settings(units="mm", material="steel", method=INTEGRAL.name))
        for line, sample in _samples(joint, assessment):
            samples[sample.mode, sample.opening_deg].append(sample)
            kinds |= dict.fromkeys(_kinds(assessment, line), path.name)
    if len(kinds) > 1:
        mixed = " and ".join(f"{file} has {element} from {solver}" for (solver, element, _), file in kinds.items())
        raise ResultFileError(f"{mixed}. A profile is for one solver and element; keep only those results.")
    enough = [found for _, found in sorted(samples.items()) if len({one.joint for one in found}) >= _FEWEST_JOINTS]
    if not enough:
        raise ResultFileError(f"each constant needs {_FEWEST_JOINTS} joints, and none has as many. Solve more of them.")
    return Profile(name, *next(iter(kinds)), tuple(map(_constant, enough)))


def mean_and_band(values: Floats) -> tuple[float, float]:
    """The band is two standard deviations."""
    return float(np.mean(values)), float(2 * np.std(values, ddof=1))


def _constant(samples: list[Sample]) -> Constant:
    """The tolerance covers every node seen, and allows for the few joints that the mean rests on."""
    values = np.concatenate([sample.k_fe for sample in samples])
    mean = float(np.mean([sample.k_fe.mean() for sample in samples]))
    errors = mean / values - 1
    tolerance = max(mean_and_band(errors)[1], np.abs(errors).max()) * math.sqrt(1 + 1 / len(samples))
    ratio = math.floor(10 * min(sample.ratio for sample in samples) + 0.1) / 10
    return Constant(
        samples[0].mode, samples[0].opening_deg, round(mean, 3), math.ceil(100 * tolerance) / 100, ratio, len(values)
    )


def _samples(name: str, assessment: Assessment) -> Iterator[tuple[Line, Sample]]:
    from weldpeak.tools.joints.reference import reference_intensities

    solid = JOINTS[name]
    table = assessment.table
    psm = PSM.details_in(table)
    reference = reference_intensities(solid.joint)
    notches = solid.layout.notches
    stresses = {key: williams.mode_stresses(k, notches[key].opening_deg, 0.3, 0.28) for key, k in reference.items()}
    highest = max(map(norm, stresses.values()))
    for key, notch in notches.items():
        if norm(stresses[key]) < _LEAST_STRESS_SHARE * highest:
            continue
        rows = solid.on_notch(table.xyz_mm, notch.tip, 1e-3) & np.isfinite(psm.eq_peak_mpa)
        measured = np.fmax.reduce(INTEGRAL.details_in(table).eq_peak_mpa[rows], initial=np.nan)
        if not rows.any() or abs(measured / norm(stresses[key]) - 1) > _PLAUSIBLE:
            raise ResultFileError(
                f"{assessment.model.path.name} is not the joint of its deck: its {key} is missing, too coarse or "
                f"otherwise loaded. It must be {solid.joint}, in mm and MPa."
            )
        sizes = table.element_size_mm[rows, None]
        k_fe = reference[key] / np.maximum(psm.peak_mpa[rows] * sizes ** (1 - psm.eigenvalue[rows]), 1e-30)
        for mode in np.flatnonzero(stresses[key] ** 2 > _LEAST_ENERGY_SHARE * norm(stresses[key]) ** 2).tolist():
            sample = Sample(
                name, mode + 1, round(notch.opening_deg), notch.size / float(np.median(sizes)), k_fe[:, mode]
            )
            yield assessment.line(int(table.line[rows][0])), sample


def _kinds(assessment: Assessment, line: Line) -> set[tuple[str, str, Family]]:
    mesh = assessment.model.mesh
    elements = mesh.elements_at(assessment.welds.stations.nodes[line.table.station])[1]
    families = family_of(mesh.shapes[elements] == Shape.TETRAHEDRON, mesh.is_quadratic(elements))
    found = set(zip(mesh.type_indices[elements].tolist(), families.tolist(), strict=True))
    return {(solver_name(assessment.model.solver), element_name(mesh.types[kind]), Family(f)) for kind, f in found}
