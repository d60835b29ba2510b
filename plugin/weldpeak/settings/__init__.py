"""Every choice that a user can make. All front ends build the same `Settings`."""

from weldpeak.settings.curve import CurveSettings
from weldpeak.settings.options import OPTIONS, LineSettings, Settings

__all__ = ["OPTIONS", "CurveSettings", "LineSettings", "Settings"]
