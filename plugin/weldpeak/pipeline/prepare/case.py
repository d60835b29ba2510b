"""A model under one choice of settings."""

from dataclasses import dataclass

import numpy as np

from weldpeak.arrays import Bools, Floats
from weldpeak.fatigue.curves import Metal
from weldpeak.fatigue.loading import Loading
from weldpeak.methods.psm.profile import Profile
from weldpeak.pipeline.prepare.scope import Scope
from weldpeak.pipeline.prepare.survey import Measures, Survey
from weldpeak.settings import Settings


@dataclass(frozen=True, eq=False)
class Case:
    survey: Survey
    measures: Measures
    scope: Scope
    settings: Settings
    loading: Loading
    profile: Profile | None

    def made_of(self, metal: Metal) -> Bools:
        """Per station."""
        return np.array([own is metal for own in self.scope.metals], bool)[self.survey.welds.stations.lines]

    def given_or(self, measured: Floats, option: str) -> Floats:
        """Per station: the line's own setting, else the general one, else the measured value."""
        settings, ids = self.settings, range(1, len(self.survey.welds) + 1)
        per_line = [getattr(settings.for_line(id), option) or getattr(settings, option) or np.nan for id in ids]
        given = np.array(per_line)[self.survey.welds.stations.lines]
        return np.where(np.isnan(given), measured, given)
