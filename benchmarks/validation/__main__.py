import os
import sys
from pathlib import Path

import jinja2

from benchmarks.validation import drawn, intensities, lives, local, plates, shells, submodels

HERE = Path(__file__).parent
DOCS = HERE.parents[1] / "docs"

if not os.environ.get("WELDPEAK_TEST_DATA"):
    sys.exit("Set WELDPEAK_TEST_DATA to the folder of the external files: see docs/project/development.md.")

environment = jinja2.Environment(
    loader=jinja2.FileSystemLoader(HERE), undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
)
environment.filters["span"] = lambda values: " to ".join(dict.fromkeys(f"{pick(values):.3f}" for pick in (min, max)))
page = environment.get_template("page.md").render(
    drawn=drawn,
    intensities=intensities,
    lives=lives,
    local=local,
    plates=plates,
    shells=shells,
    submodels=submodels,
    images=DOCS / "images",
)
(DOCS / "theory" / "validation.md").write_text(page, encoding="utf-8")
