"""The dimensions and load of a standard joint, in mm and MPa, checked to make one."""

from dataclasses import dataclass

from weldpeak.errors import SettingsError
from weldpeak.fatigue.curves import METALS
from weldpeak.settings import values
from weldpeak.settings.values import between, one_of, option

_DIMENSIONS = "plate", "attachment", "leg", "length", "width", "radius", "crack", "gap", "weld", "grip"
_PRISM = "plate", "attachment", "leg"
# For each kind: the dimensions that it needs, its options, and its loads.
KINDS: dict[str, tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]] = {
    "cruciform": (_PRISM, ("width", "gap", "full_penetration", "angle", "grip"), ("tension", "bending")),
    "load-carrying": (_PRISM, ("width", "gap", "full_penetration", "angle", "grip"), ("tension", "bending")),
    "tee": (_PRISM, ("width", "gap", "full_penetration", "angle", "grip"), ("tension", "bending")),
    "lap": (("plate", "leg", "length"), ("width",), ("tension", "bending")),
    "laser-lap": (("plate", "weld", "length", "grip"), ("width",), ("tension",)),
    "gusset": ((*_PRISM, "length", "width"), (), ("tension", "bending")),
    "tube": ((*_PRISM, "radius"), (), ("tension", "bending", "torsion")),
    "edge-crack": (("plate", "crack"), ("width",), ("tension", "bending")),
    "double-edge-crack": (("plate", "crack"), ("width",), ("tension",)),
}
_MOST_SLENDER = 500  # the largest dimension over the smallest
_dimension = between(0.01, 1e4, from_low=True)


@dataclass(frozen=True)
class Joint:
    kind: str = option(one_of(*KINDS))
    plate: float = option(_dimension, 0.0)  # the loaded plate, the tube's wall, or the specimen along its crack
    attachment: float = option(_dimension, 0.0)  # or the tube's flange
    leg: float = option(_dimension, 0.0)
    length: float = option(_dimension, 0.0)  # of the overlap or the gusset
    width: float = option(_dimension, 0.0)  # 0 for plane strain
    radius: float = option(_dimension, 0.0)  # outside the tube
    crack: float = option(_dimension, 0.0)
    gap: float = option(_dimension, 0.0)  # a root as CAD models have it, with a square end; 0 for a sharp one
    full_penetration: bool = option(values.switch, False)
    load: str = option(one_of("tension", "bending", "torsion"), "tension")
    stress: float = option(between(0, 1e6), 100.0)  # nominal, at the surface
    material: str = option(one_of(*METALS), "steel")
    angle: float = option(between(110, 160, from_low=True), 0.0)  # of the toe on the plate; 0 for a mitre fillet
    weld: float = option(_dimension, 0.0)  # the width of a laser weld
    grip: float = option(_dimension, 0.0)  # from the middle to where grips keep the plate straight

    def __post_init__(self) -> None:
        values.validate(self)
        needed, optional, loads = KINDS[self.kind]
        for name in (*_DIMENSIONS, "full_penetration", "angle"):
            flag = f"--{name.replace('_', '-')}"
            if name in needed and not getattr(self, name):
                raise SettingsError(
                    f"a {self.kind} joint needs {', '.join(f'--{one}' for one in needed)}. Give {flag}."
                )
            if getattr(self, name) and name not in needed + optional:
                raise SettingsError(f"{flag} does not apply to a {self.kind} joint. Leave it out.")
        if self.gap and self.full_penetration:
            raise SettingsError("--gap and --full-penetration contradict each other. Give one.")
        if self.load not in loads:
            raise SettingsError(f"a {self.kind} joint takes no {self.load}. Give --load {' or '.join(loads)}.")
        self._check_proportions()
        least_grip = (self.length or self.attachment) / 2 + self.leg + self.plate
        if self.grip and (self.grip < least_grip or self.load != "tension"):
            raise SettingsError(f"grips take only tension, and must be at least {least_grip:g} mm from the middle.")

    def _check_proportions(self) -> None:
        given = {name: getattr(self, name) for name in _DIMENSIONS if getattr(self, name)}
        smallest, largest = min(given.keys() - {"gap"}, key=given.__getitem__), max(given, key=given.__getitem__)
        limits = [(largest, _MOST_SLENDER * given[smallest], f"{_MOST_SLENDER} times the {smallest}")]
        limits += [("gap", self.leg / 10, "a tenth of the leg")] * bool(self.gap)
        limits += {
            "lap": [("leg", self.plate, "the plate")],
            "laser-lap": [("weld", 0.8 * self.length, "0.8 of the overlap")],
            "tube": [("plate", 0.9 * self.radius, "0.9 of the radius")],
            "gusset": [("leg", 0.45 * (self.width - self.attachment), "0.45 of the width less the attachment")],
            "edge-crack": [("crack", 0.9 * self.plate, "0.9 of the plate")],
            "double-edge-crack": [("crack", 0.45 * self.plate, "0.45 of the plate")],
        }.get(self.kind, [])
        for name, limit, words in limits:
            if given[name] > limit * (1 + 1e-9):
                raise SettingsError(f"{name} is {given[name]:g} mm, but can be at most {words}, {limit:g} mm.")

    def __str__(self) -> str:
        sizes = ", ".join(f"{name} {getattr(self, name):g}" for name in (*_DIMENSIONS, "angle") if getattr(self, name))
        return f"{self.kind}, {sizes}, {self.load} {self.stress:g} MPa"
