"""The method: its options, its growth laws, and what it says of its results."""

from pathlib import Path

import numpy as np

from weldpeak.arrays import Bools, Texts
from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import METALS
from weldpeak.fatigue.growth.laws import GrowthLaw, built_in_law
from weldpeak.methods.case import Case
from weldpeak.methods.checked_line import CheckedLine, Findings
from weldpeak.methods.crack_growth.details import COLUMNS, CrackDetails
from weldpeak.methods.method import Method, Stresses
from weldpeak.notices import Code
from weldpeak.settings import Settings
from weldpeak.settings.declaration import options_of
from weldpeak.settings.groups import CrackOptions
from weldpeak.settings.growth_file import read_growth_law
from weldpeak.table import StationTable
from weldpeak.welds.sharp import SHARP_NOTCHES
from weldpeak.welds.survey import SECTIONED


class CrackGrowth(Method[CrackDetails]):
    name = "crack-growth"
    title = "crack growth"
    source = "BS 7910; Newman and Raju, Eng. Fract. Mech. 15, 1981"
    quantity = "stress of equal life"
    options = (*options_of(CrackOptions), "environment")
    columns = COLUMNS
    finders = (SHARP_NOTCHES, *SECTIONED)
    needs_sharp_notch = True
    reads_a_curve = False

    def check_settings(self, settings: Settings) -> None:
        super().check_settings(settings)
        if settings.curve:
            raise SettingsError("crack growth reads no S-N curve. Leave out the curve, or give a --growth-file.")
        if settings.growth_file and settings.gives("growth_law"):
            raise SettingsError("--growth-law and --growth-file each give a law. Choose one.")

    def evaluate(self, case: Case, excluded: Texts) -> Stresses[CrackDetails]:
        from weldpeak.methods.crack_growth.growing import grow_cracks  # the solver takes long to import

        return grow_cracks(case, excluded, _laws(case))

    def check_line(self, line: CheckedLine, stresses: Stresses[CrackDetails], table: StationTable) -> Findings:
        if failure := stresses.details.failures.get(line.index):
            yield Code.NO_SECTION, f"Some of its nodes have no life of a crack, since {failure}"
        if line.worst is not None and not line.case.loading.is_proportional:
            yield (
                Code.NON_PROPORTIONAL,
                "The loads do not swing in step, and every cycle takes the stresses of the largest in proportion. "
                "Assess each load alone as well.",
            )

    def describe(self, case: Case, stresses: Stresses[CrackDetails]) -> str:
        return "the growth of a crack, at toes by weight functions and at roots by longer slits"

    def assumptions(self, case: Case, stresses: Stresses[CrackDetails], table: StationTable) -> dict[str, str]:
        return {
            "condition": "as welded: the whole range opens the crack; fracture and collapse are not checked",
            "curve": "; ".join(f"{law} ({law.source})" for law in _laws(case)),
            "stress": "that which gives the crack's life without a threshold on a line of class 100 and slope 3",
        }


CRACK_GROWTH = CrackGrowth()


def _laws(case: Case) -> dict[GrowthLaw, Bools]:
    """With the stations at which each holds."""
    settings = case.settings
    if settings.growth_file:
        return {read_growth_law(Path(settings.growth_file)): np.ones(case.count, bool)}
    metals = [metal for metal in METALS.values() if np.any(case.made_of(metal) & case.scope.active)]
    return {built_in_law(settings.growth_law, settings.environment, metal): case.made_of(metal) for metal in metals}
