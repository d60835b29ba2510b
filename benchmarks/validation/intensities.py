"""Stress intensities and equivalent peak stresses, as ratios to their references."""

import json
import lzma
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import weldpeak
from benchmarks.validation.sources import joint_of, published, solved
from weldpeak.arrays import Floats, norm
from weldpeak.methods.integral.method import INTEGRAL
from weldpeak.methods.psm.method import PSM
from weldpeak.methods.psm.profile_file import write_profile
from weldpeak.tools.cracks import shape_factor
from weldpeak.tools.joints import calibration
from weldpeak.tools.joints.calculix import calculix_deck
from weldpeak.tools.joints.closed_form import closed_form_k1
from weldpeak.tools.joints.joint import Joint
from weldpeak.tools.joints.reference import reference_intensities, reference_values
from weldpeak.tools.joints.solid import Solid

# None of these is among the calibration joints.
OTHER_JOINTS = (
    Joint("cruciform", 16, 8, 6, full_penetration=True),
    Joint("tee", 12, 10, 7, load="bending", full_penetration=True),
    Joint("load-carrying", 13, 13, 8),
    Joint("lap", 7, leg=7, length=24),
    Joint("tube", 8, 12, 8, radius=28, load="torsion"),
    Joint("double-edge-crack", 50, crack=8),
    Joint("edge-crack", 25, crack=6, load="bending"),
)
_LIGHTLY_LOADED_MPA = 50


def graded_toes() -> dict[str, list[float]]:
    rows = published("toe_k1")
    k1 = [reference_intensities(joint_of(row, gap=0.1, stress=1))["toe"][0] for row in rows]
    ratios = {key: [k / row[key] for k, row in zip(k1, rows, strict=True)] for key in ("recomputed", "printed")}
    ratios["closed form"] = [
        closed_form_k1(*(row[key] for key in ("kind", "load", "plate", "attachment", "leg")))[0] / k
        for k, row in zip(k1, rows, strict=True)
        if 0.2 <= 2 * row["leg"] / row["plate"] <= 2.5 and 0.1 <= row["attachment"] / row["plate"] <= 3.1
    ]
    return ratios


def graded_cracks() -> dict[str, list[float]]:
    rows = published("double_edge_crack")
    joints = (Joint("double-edge-crack", 50, crack=row["crack"], stress=1) for row in rows)
    return {
        "graded": [reference_intensities(one)["crack"][0] / row["k"] for one, row in zip(joints, rows, strict=True)],
        "formula": [
            shape_factor("double-edge", row["crack"], 50) * (np.pi * row["crack"]) ** 0.5 / row["k"] for row in rows
        ],
    }


def against_reference(joint: Joint, found: weldpeak.Assessment) -> Iterator[tuple[str, Floats, Floats, float]]:
    """For each loaded notch: the PSM and the integral over the graded solve, and the PSM's stated tolerance."""
    table = found.table
    by_psm = PSM.details_in(table)
    by_integral = INTEGRAL.details_in(table)
    solid = Solid.of(joint)
    for name, reference in reference_values(joint).items():
        if reference["eq_peak_mpa"] > _LIGHTLY_LOADED_MPA * joint.stress / 100:
            rows = solid.on_notch(table.xyz_mm, reference["xy_mm"], 1e-3)
            psm, integral = (
                values[rows] / reference["eq_peak_mpa"] for values in (by_psm.eq_peak_mpa, by_integral.eq_peak_mpa)
            )
            allowed = np.nanmedian(norm(by_psm.mode_mpa * by_psm.k_fe_tolerance)[rows] / by_psm.eq_peak_mpa[rows])
            yield name, psm[np.isfinite(psm)], integral[np.isfinite(integral)], float(allowed)


def own_meshes() -> Iterator[tuple[Any, ...]]:
    for joint in OTHER_JOINTS:
        yield from ((joint, *row) for row in against_reference(joint, weldpeak.assess(solved(joint))))


def by_calculix(folder: Path, name: str, solid: Solid) -> Path:
    (folder / f"{name}.inp").write_text(calculix_deck(solid), encoding="ascii")
    subprocess.run([shutil.which("ccx") or "ccx", name], cwd=folder, capture_output=True, check=True)
    return folder / f"{name}.frd"


def calculix_meshes() -> Iterator[tuple[Any, ...]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        results = {joint: by_calculix(folder, joint, solid) for joint, solid in calibration.JOINTS.items()}
        write_profile(calibration.calibrate("calculix", results, lambda stage: None), folder / "profile.toml")
        for joint in OTHER_JOINTS[:5]:
            result = by_calculix(folder, "other", Solid.of(joint))
            found = weldpeak.assess(result, units="mm", material="steel", profile=folder / "profile.toml")
            yield from ((joint, *row) for row in against_reference(joint, found))


def external_cases(
    reference: str, pattern: str = "*", **options: Any
) -> Iterator[tuple[str, str, list[weldpeak.Point], float]]:
    """Joints meshed by Gmsh and solved by CalculiX: for each loaded line, its points and their right value."""
    for file in sorted(Path(os.environ["WELDPEAK_TEST_DATA"], "cases").glob(f"{pattern}.json")):
        case = json.loads(file.read_text("utf-8"))
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "case.frd").write_bytes(lzma.decompress(file.with_suffix(".frd.xz").read_bytes()))
            model = weldpeak.read(Path(folder, "case.frd"), case["units"])
            for number in range(len(model.sets)):
                wanted = [
                    one for one in case["lines"] or [] if one["sets"][number].get(reference, 0) > _LIGHTLY_LOADED_MPA
                ]
                if not wanted and reference not in case.get("critical", {}):
                    continue
                found = weldpeak.assess(model, material="steel", set=number + 1, **options)
                for one in wanted:
                    line = min(found.lines, key=lambda line: norm(line.table.xyz_mm - one["through_mm"]).min())
                    points = [point for point in line.points if not point.excluded]
                    yield file.stem.replace("_", " "), line.kind, points, one["sets"][number][reference]
                if not wanted and found.critical:
                    yield file.stem, "critical point", [found.critical], case["critical"][reference]


def external_intensities() -> Iterator[tuple[str, str, list[float], list[float]]]:
    for name, kind, points, right in external_cases("eq_peak_mpa", method="integral"):
        psm = [point.psm.eq_peak_mpa / right for point in points if point.psm.eq_peak_mpa > 0]
        yield name, kind, psm, [point.eq_peak_mpa / right for point in points]
