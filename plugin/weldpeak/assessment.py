"""The result of an assessment. Lengths in mm, stresses as ranges in MPa, lives in cycles."""

import math
from collections.abc import Collection, Mapping
from dataclasses import field
from functools import cached_property
from typing import Literal

import numpy as np

from weldpeak.arrays import for_ranking, highest, lowest, median
from weldpeak.coverage import Coverage, Verdict
from weldpeak.fatigue.life import Criteria
from weldpeak.fatigue.loading import Loading
from weldpeak.frozen import frozen_value, public
from weldpeak.model.model import Model
from weldpeak.notices import Notice
from weldpeak.points import Point, point_at
from weldpeak.settings import Settings
from weldpeak.table import StationTable, Triple
from weldpeak.welds.beads import Beads
from weldpeak.welds.lines import Welds
from weldpeak.welds.shells.lines import OF_SHELLS, ShellLines

_BUTT_WELD_DEG = 145  # the mean opening of its toes; those of a square joint's fillet have 135


@frozen_value
class MethodResult:
    """What one method says about a line, at its own worst node."""

    method: str
    node: int | None = None
    stress_mpa: float = math.nan  # that method's own kind of stress
    life_cycles: float = math.nan
    damage: float = math.nan
    curve: str | None = None
    warnings: tuple[str, ...] = ()  # their codes
    reason: str | None = None  # why it gives no life


@public
class Line:
    """A weld toe or root. The angle and sizes are medians over its points."""

    id: int
    kind: Literal["toe", "root"]
    closed: bool
    length_mm: float
    opening_angle_deg: float
    element_size_mm: float
    thickness_mm: float
    finder: str  # how it is drawn
    method: str  # the one that gives its worst point
    method_reason: str
    warnings: tuple[Notice, ...]
    table: StationTable = field(repr=False)
    comparison: tuple[MethodResult, ...] = field(default=(), repr=False)
    weld: str = ""  # the name of the one that it belongs to

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """The corner nodes, in order."""
        return tuple(point_at(self.table, row) for row in range(len(self.table)))

    @cached_property
    def critical(self) -> Point | None:
        """The point of this line with the shortest life."""
        row = self.table.worst()
        return None if row is None else point_at(self.table, row)


@public
class Weld:
    """The toes and the root of one weld. `near` is a point on it, by which settings find it again in a new mesh."""

    name: str
    near: Triple
    lines: tuple[Line, ...] = field(repr=False)

    @cached_property
    def critical(self) -> Point | None:
        """The point of this weld with the shortest life."""
        return min(self.lines, key=_by_life).critical

    @cached_property
    def utilisation(self) -> float:
        """The highest of its points; NaN if no life is required."""
        return highest(np.concatenate([line.table.lives.utilisation[line.table.assessed] for line in self.lines]))

    @cached_property
    def length_mm(self) -> float:
        """The mean of its two toes, each with its pieces round corners. Of a bare corner or a seam, its own."""
        lengths = [line.length_mm for line in self.lines if line.kind == "toe"] or [self.lines[0].length_mm]
        is_seam = any(line.finder in OF_SHELLS for line in self.lines)
        is_bare = math.isnan(self._narrowest_face_mm)
        return max(lengths) if is_seam else sum(lengths) if is_bare else max(*lengths, sum(lengths) / 2)

    @cached_property
    def thickness_mm(self) -> float:
        """That of its thinnest plate."""
        return lowest(np.array([line.thickness_mm for line in self.lines]))

    @cached_property
    def leg_mm(self) -> float:
        """The smallest, as drawn or added; NaN without a fillet, as at a butt weld."""
        angles = [line.opening_angle_deg for line in self.lines if line.kind == "toe"]
        return math.nan if angles and np.mean(angles) > _BUTT_WELD_DEG else self._narrowest_face_mm

    @cached_property
    def _narrowest_face_mm(self) -> float:
        return lowest(np.array([median(line.table.leg_mm) for line in self.lines if line.kind == "toe"]))


def _by_life(line: Line) -> tuple[bool, float]:
    return not line.table.assessed.any(), float(for_ranking(line.table.shortest_life))


@frozen_value
class DesignCheck:
    """The shortest life at the chosen survival with the partial factors, and how it stands to the required one."""

    line: int
    node: int  # of the highest utilisation
    life_cycles: float
    life_repeats: float
    life_hours: float
    life_years: float
    required_cycles: float
    damage: float  # the Miner sum over the required life
    utilisation: float  # the load over that which gives just the required life
    allowed_load_factor: float  # its inverse


@frozen_value
class WeldSize:
    """The smallest fillet that meets the required life, at one joint that has no weld drawn."""

    lines: tuple[int, ...]  # the ids of its bare corners
    leg_mm: int | None  # None if no leg will do
    decided_by: str | None  # "toe" or "root"
    assessed_leg_mm: int  # that leg, or else the one that comes nearest
    utilisation: float  # with the assessed leg


@public
class Assessment:
    """Every weld and line of one model under one choice of settings."""

    verdict: Verdict | None  # None if no life is required
    critical: Point | None  # the assessed point with the shortest life
    coverage: Coverage = field(repr=False)  # what was not assessed, and may be worse
    lines: tuple[Line, ...] = field(repr=False)
    warnings: tuple[Notice, ...] = field(repr=False)  # of the model and of every line
    assumptions: dict[str, str] = field(repr=False)
    settings: Settings = field(repr=False)
    model: Model = field(repr=False)
    sets: tuple[int, ...] = field(repr=False)  # that the load is made of; those of other files are numbered on
    welds: Welds = field(repr=False)
    table: StationTable = field(repr=False)
    loading: Loading = field(repr=False)
    criteria: Criteria = field(repr=False)
    range_weights: dict[int, float] = field(repr=False)  # by set: the critical point's largest cycle, before `scale`
    shells: ShellLines | None = field(default=None, repr=False)  # the lines between shells, with their plates
    beads: Beads | None = field(default=None, repr=False)  # the fillets that were added
    weld_sizes: tuple[WeldSize, ...] = field(default=(), repr=False)  # as the option `size_weld` found them
    anchors: Mapping[str, Triple] = field(default_factory=dict, repr=False)  # a point on each weld, by its name

    @cached_property
    def schedule(self) -> tuple[Weld, ...]:
        """The welds that the lines belong to."""
        lines: dict[str, list[Line]] = {name: [] for name in self.anchors}
        for line in self.lines:
            lines[line.weld].append(line)
        return tuple(Weld(name, self.anchors[name], tuple(own)) for name, own in lines.items() if own)

    def weld(self, name: str) -> Weld:
        """The weld of this name. Raises `KeyError` if there is none."""
        return self._welds_by_name[name]

    @cached_property
    def _welds_by_name(self) -> dict[str, Weld]:
        return {weld.name: weld for weld in self.schedule}

    def welds_by_life(self) -> list[Weld]:
        """The welds, shortest life first; those without a result last."""
        return sorted(self.schedule, key=lambda weld: min(map(_by_life, weld.lines)))

    @property
    def line_ids(self) -> Collection[int]:
        return self._lines_by_id.keys()

    @cached_property
    def design(self) -> DesignCheck | None:
        """The design check; None without a result, and unless a life, a survival or a partial factor is given."""
        table = self.table
        rows = np.flatnonzero(table.assessed)
        if not (self.criteria.is_design_check and len(rows)):
            return None
        required = self.criteria.required_cycles
        lives = table.lives.design_life_cycles[rows]
        row = rows[table.lives.utilisation[rows].argmax() if required > 0 else lives.argmin()]
        life = float(lives.min())
        utilisation = float(table.lives.utilisation[row])
        return DesignCheck(
            line=int(table.line[row]),
            node=int(table.node[row]),
            life_cycles=life,
            life_repeats=table.one_pass.repeats(life) if self.loading.is_variable else math.nan,
            life_hours=table.one_pass.hours(life),
            life_years=table.one_pass.years(life),
            required_cycles=required,
            damage=table.one_pass.allowed_damage * required / max(life, 1e-300),
            utilisation=utilisation,
            allowed_load_factor=1 / utilisation if utilisation else math.inf,
        )

    @property
    def meets_required_life(self) -> bool | None:
        """Whether the verdict is "met"; None if no life is required."""
        return None if self.verdict is None else self.verdict is Verdict.MET

    def show(self, block: bool = True) -> None:
        """Open the viewer. Unless `block` is false, return only when it is closed."""
        # The viewer is built on this class, so it is found by its entry point and not imported.
        from importlib.metadata import distribution

        (viewer,) = distribution("weldpeak").entry_points.select(group="weldpeak.viewer")
        viewer.load()(self, block)

    def line(self, id: int) -> Line:
        """The line of this id. Raises `KeyError` if there is none."""
        return self._lines_by_id[id]

    @cached_property
    def _lines_by_id(self) -> dict[int, Line]:
        return {line.id: line for line in self.lines}

    def row_of(self, point: Point) -> int:
        """The point's row in `table`."""
        return int(np.flatnonzero((self.table.line == point.line) & (self.table.node == point.node))[0])

    def lines_by_life(self) -> list[Line]:
        """Shortest life first; lines without a result last."""
        return sorted(self.lines, key=_by_life)
