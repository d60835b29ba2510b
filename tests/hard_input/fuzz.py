"""Cut and corrupted copies of every kind of input, each run in a process of its own with capped memory and time.

From the project's folder, on Linux: python -m tests.hard_input.fuzz ROUNDS SEED [PATTERN [MORE RESULTS...]]
"""

import collections
import io
import os
import random
import re
import resource
import signal
import sys
import tempfile
import traceback
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import psutil
import pyvista

from tests.assessing import test_reconciling
from tests.shells.test_reading import TEE
from tests.support import models
from tests.support.shells import as_vtu
from tests.welds.test_bonds import assembly, plate, stem
from weldpeak import kernels
from weldpeak.cli import main
from weldpeak.model.tensors import rotated
from weldpeak.readers import SUFFIXES

PROJECT = Path(__file__).parents[2]
SECONDS, SPARE_BYTES = 30, 1_500_000_000
WORDS = 0, -1, 1, 7, 1 << 16, 40_000_000, 2**31 - 1, -(2**31), 0x7FF80000, 0x7F800000
NUMBERS = "0", "-1", "", "nan", "1e999", "1e-320", "1e25", "2000000000", "99999999999999999999", "1,5", "x", '"', "\0"
USUAL_THRESHOLD = kernels.FROM_ELEMENTS  # in every other round a model is read and surveyed by the kernels
STEEL = "--units", "mm", "--material", "steel"


def inputs(folder):
    """Each intact file, and the command that reads it in the place of {}."""
    model, samples = models.cruciform(routine=187, size=4.0, layers=4), PROJECT / "sample_models"
    joint = models.stored(folder, model)
    grid = pyvista.UnstructuredGrid({24: model.blocks[0].cells}, model.points)
    grid["stress"], grid["displacement"] = np.tile(models.TENSION, (grid.n_points, 1)), 1e-4 * model.points
    grid.save(folder / "packed.vtu")
    grid.save(folder / "text.vtu", binary=False)
    grid.save(folder / "plain.vtu", compression=None)
    book = openpyxl.Workbook()
    for row in ("time", "load"), (0, 0), (1, 1.5), (2, -1), (3, 0.5):
        book.active.append(row)
    book.save(folder / "history.xlsx")
    texts = {
        "model.frd": models.as_frd(model),
        "blocks.csv": "range;mean;count\n1,5;0;10\n0,5;0,25;2000\n",
        "psd.csv": "frequency,psd\n10,0.01\n20,0.04\n50,0.01\n",
        "densities.csv": "f,sx,sxy,sx*sxy\n10,250,62.5,100\n50,250,62.5,100\n",
        "logger.dat": '"TOA5","B"\n"TIMESTAMP","RECORD","F"\n"TS","RN","kN"\n"","","Smp"\n'
        + "".join(f'"2024-03-01 08:00:0{row}",{row},{load}\n' for row, load in enumerate([0, 1.5, -1, 0.5]))
        + "Max,3,1.5\nThe logger stopped here.\n",
        "typed.csv": "Date;Time;load\n" + "".join(f"0{day}.03.2024;8:00;{day**2},5 kN\n" for day in range(1, 6)),
        "law.toml": 'version = 1\nunits = "m"\ncoefficient = 1.65e-11\nexponent = 3\nthreshold = 2\n',
        "record.csv": "cycles,crack\n" + "".join(f"{1e6 * (1 - 2 / a**0.5):.0f},{a}\n" for a in range(4, 13)),
        "voltages.csv": "cycles,voltage\n0,336\n1000,352.8\n2000,400.3\n",
        "steps.csv": "K [MPa m^0.5],growth,cycles\n4.87,0.05,2e6\n5.36,0,2e6\n5.89,10,8e6\n",
        "slits.csv": "a1,a2\n2.91,2.25\n2.15,2.81\n2.71,2.05\n",
        "path.csv": "distance,stress\n" + "".join(f"{r:g},{100 / r**0.5:g}\n" for r in np.geomspace(0.01, 1, 12)),
        "settings.toml": 'version = 1\nscale = 1.5\nrange = ["zero", 1]\nsymmetry = ["x=0"]\nnodes = "1-900"\n'
        'require_life = "25 years"\nduration = "2 s"\ngamma_mf = 1.15\nthickness = 13\nelement_size = 4\n'
        'penetration = "full"\n'
        "[curve]\nslope = 3\ndesign_strength = 150\nscatter = 1.9\n[lines.1]\nthickness = 12\n"
        '[welds."Rib"]\nnear = [13, 6.5, 2]\nlongitudinal_class = 100\n',
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    assess, limits = ("assess", joint, "--method", "psm"), ("--normal-limit", 250, "--shear-limit", 160)
    histories = samples / "shift.csv", *(folder / name for name in ("history.xlsx", "logger.dat", "typed.csv"))
    return {
        **later_models(folder),
        samples / "crane_girder.rst": ("assess", "{}"),
        joint: ("assess", "{}"),
        samples / "cruciform.rst": ("assess", "{}"),
        samples / "tube_flange.rst": ("assess", "{}", "--method", "psm"),
        **{folder / name: ("assess", "{}", *STEEL) for name in ("model.frd", "packed.vtu", "plain.vtu", "text.vtu")},
        **dict.fromkeys(histories, (*assess, "--history", "{}")),
        folder / "blocks.csv": (*assess, "--spectrum", "{}"),
        folder / "psd.csv": (*assess, "--psd", "{}"),
        folder / "settings.toml": (*assess, "--settings", "{}"),
        PROJECT / "plugin/weldpeak/methods/psm/netgen.toml": (*assess, "--profile", "{}"),
        samples / "fatigue_tests.csv": ("fit", "{}"),
        samples / "shaft.csv": ("multiaxial", "{}", *limits, "--ultimate", 600),
        folder / "densities.csv": ("multiaxial", "{}", *limits, "--criterion", "spectral", "--normal-slope", 7),
        folder / "path.csv": ("sif", "path", "{}"),
        folder / "law.toml": ("assess", joint, "--method", "crack-growth", "--growth-file", "{}"),
        folder / "record.csv": ("growth", "paris", "{}", "--geometry", "four-point", "--width", 25, "--stress", 50),
        folder / "voltages.csv": ("growth", "potential-drop", "{}", "--width", 25, "--half-span", 4, "--crack", 4.6),
        folder / "steps.csv": ("growth", "threshold", "{}"),
        folder / "slits.csv": ("weld-width", "{}", "--web", 8),
    }


def later_models(folder):
    """Contact elements, shells, plane elements, and arrays that must be reconciled with one another."""
    for name in "bonded", "turned":
        (folder / name).mkdir()
    bonded = assembly(folder / "bonded", [plate(), stem()], contact=5).path.rename(folder / "bonded.rst")
    turned = test_reconciling.stored(folder / "turned", rotated(test_reconciling.STRESSES, test_reconciling.TURN))
    pyvista.read(turned).save(folder / "turned.vtu", binary=False)
    pyvista.read(as_vtu(folder / "shells.vtu", TEE.model())).save(folder / "shells.vtu", binary=False)
    return {
        bonded: ("assess", "{}", "--method", "psm"),
        folder / "turned.vtu": ("assess", "{}", "--method", "psm", *STEEL),
        folder / "shells.vtu": ("assess", "{}", *STEEL),
    }


def corrupted(content, suffix, dice):
    start, way = dice.randrange(len(content)), dice.random()
    if way < 0.1:
        return content[:start]
    if way < 0.25:
        count = dice.choice([1, 8, 4096])
        return content[:start] + dice.choice([bytes(count), dice.randbytes(count), b""]) + content[start + count :]
    if suffix == ".rst":
        return with_a_bad_word(np.frombuffer(content, "<i4").copy(), dice)
    return with_a_bad_member(content, dice) if suffix == ".xlsx" else with_a_bad_line(content, dice)


def with_a_bad_word(words, dice):
    """Each length of record is as likely as another, so that the few headers get their share."""
    by_length, start, lengths = collections.defaultdict(list), 0, words.tolist()
    while start < len(lengths) and 0 < lengths[start] < len(lengths) - start - 2:
        by_length[lengths[start]].append(start)
        start += lengths[start] + 3
    length = dice.choice(list(by_length))
    record = words[(start := dice.choice(by_length[length])) : start + length + 3]
    word = dice.choice(np.flatnonzero(record))
    record[word] = dice.choice([*WORDS, int(record[word]) ^ 1, int(record[word]) ^ 1 << dice.randrange(31)])
    return words.tobytes()


def with_a_bad_line(content, dice):
    lines = content.split(b"\n")
    headers = [index for index, line in enumerate(lines) if re.search(rb'="\d|^ +\d+C', line)]
    index = dice.choice(headers if headers and dice.random() < 0.5 else range(len(lines)))
    if (numbers := list(re.finditer(rb"-?\d[\d.]*(?:[eE][+-]?\d+)?", lines[index][:200]))) and dice.random() < 0.8:
        start, end = dice.choice(numbers).span()
        lines[index] = lines[index][:start] + dice.choice(NUMBERS).encode() + lines[index][end:]
    else:
        lines[index : index + 1] = [lines[index]] * dice.choice([0, 2])
    return b"\n".join(lines)


def with_a_bad_member(content, dice):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as book, zipfile.ZipFile(packed, "w") as copy:
        chosen = dice.choice([*book.namelist(), *["xl/worksheets/sheet1.xml"] * 20])
        for name in book.namelist():
            member = book.read(name)
            copy.writestr(name, with_a_bad_line(member.replace(b"><", b">\n<"), dice) if name == chosen else member)
    return packed.getvalue()


def status_of(command):
    try:
        main([str(word) for word in command])
    except SystemExit as ended:
        return ended.code


def outcome(command, log):
    """Either read or refused, or what went wrong."""
    if not (child := os.fork()):
        limit = psutil.Process().memory_info().vms + SPARE_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        signal.alarm(SECONDS)
        os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
        try:
            os._exit(status_of(command))
        except BaseException:
            traceback.print_exc()
            os._exit(3)
    status, said = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), log.read_text(errors="replace")
    said = re.sub(r"(?m)^.* \.\.\.\n", "", said)
    if status in (0, 1) and not said:
        return "read"
    if status == 2 and re.fullmatch(r"Error: .*\n", said) and "enough memory" not in said:
        return "refused"
    return f"status {status}: {said[-700:]}"


def fuzz(rounds, seed, pattern="*", *more):
    """Prints a count for each input and every fault. Returns whether there was none."""
    report, sys.stdout, clean = sys.stdout, io.StringIO(), True
    warnings.filterwarnings("error", category=RuntimeWarning)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path, command in (inputs(folder) | {Path(path): ("assess", "{}", *STEEL) for path in more}).items():
            if not path.match(pattern):
                continue
            copy, counts = folder / f"copy{path.suffix}", collections.Counter()
            command, intact = [copy if word == "{}" else word for word in command], path.read_bytes()
            copy.write_bytes(intact)
            thresholds = [USUAL_THRESHOLD, 0] if path.suffix in SUFFIXES else [USUAL_THRESHOLD]
            for threshold in thresholds:
                kernels.FROM_ELEMENTS = threshold
                assert status_of(command) in (0, 1), path  # which also loads what the children need
            for turn in range(rounds):
                kernels.FROM_ELEMENTS = thresholds[turn % len(thresholds)]
                copy.write_bytes(corrupted(intact, path.suffix, random.Random(f"{seed} {path.name} {turn}")))
                if (found := outcome(command, folder / "log")) not in ("read", "refused"):
                    print(f"FAULT with {path.name} in round {turn}, {found}", file=report)
                    found, clean = "faulty", False
                counts[found] += 1
            print(path.name, dict(counts), file=report, flush=True)
    return clean


if __name__ == "__main__":
    sys.exit(not fuzz(int(sys.argv[1]), *sys.argv[2:]))
