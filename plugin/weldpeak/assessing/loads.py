"""From the settings of the load, and the files that they name, to a `Loading`."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from weldpeak.arrays import Floats
from weldpeak.errors import SettingsError
from weldpeak.fatigue import spectral
from weldpeak.fatigue.cycles import Cycles, rainflow
from weldpeak.fatigue.loading import Channels, Envelope, Event, Loading, OneChannel
from weldpeak.files import Stamp, stamp
from weldpeak.frozen import frozen, frozen_value
from weldpeak.model.joined import origin
from weldpeak.model.model import Model
from weldpeak.model.units import SECONDS, time_in_words
from weldpeak.notices import listed
from weldpeak.settings import Settings
from weldpeak.settings.loads import ALL, MAX_SETS, TABLES, ZERO, Load, LoadSettings, in_other_file

Weights = dict[int, float]  # by set

_MOST_LISTED = 8


@frozen_value
class _Built:
    """One event, with its description and the time that it takes."""

    event: Event
    words: str
    seconds: float = math.nan
    gives_load_ratio: bool = True


def build_loading(model: Model, settings: Settings, other_files: Sequence[str]) -> Loading:
    """`model` is joined from the assessed file and `other_files`, in that order. The general `scale` is left out."""
    loads = _Loads(model, settings, other_files)
    parts: dict[str, LoadSettings] = {"": settings} if not settings.events else {**settings.events}
    named = {name: loads.named_by(part) for name, part in parts.items()}
    sets = tuple(dict.fromkeys(number for own in named.values() for load in own for number in loads.weights(load)))
    if not 0 < len(sets) <= MAX_SETS:
        raise SettingsError(f"the load is made of {len(sets):,} result sets. Name from 1 to {MAX_SETS:,}.")
    events = []
    words = {}
    times = []
    gives_load_ratio = True
    for name, part in parts.items():
        scale = part.scale if settings.events else 1.0
        repeats = settings.events[name].repeats if settings.events else 1.0
        states = scale * np.array(
            [[weights.get(number, 0) for number in sets] for weights in map(loads.weights, named[name])]
        )
        built = _Builder(part, settings, loads, named[name], states).build()
        events.append((built.event, repeats))
        times.append(repeats * (part.duration or built.seconds))
        gives_load_ratio &= built.gives_load_ratio
        words[f"event {name}" if name else "load"] = (
            f"{repeats:,.12g} times: {built.words}, times {scale:g}" if name else built.words
        )
    if settings.events:
        if settings.duration and settings.duration < (1 - 1e-9) * np.nansum(times):
            raise SettingsError(
                f"duration is {time_in_words(settings.duration)}, but the events take "
                f"{time_in_words(np.nansum(times))}. Give the time of one pass through all of them."
            )
        words = {"load": f"duty cycle of {len(events)} events, without the ranges from one to the next"} | words
    words |= {f"case {name}": text for name, text in loads.cases_in_words.items()}
    tables = [Path(file) for part in parts.values() for name in TABLES if (file := getattr(part, name))]
    files: dict[Path, Stamp] = {path.resolve(): stamp(path) for path in tables}
    is_variable = bool(settings.events) or not isinstance(events[0][0], Envelope)
    return Loading(sets, tuple(events), is_variable, gives_load_ratio, settings.duration or sum(times), words, files)


class _Loads:
    """Turns the names of loads into weights on the sets of the joined model."""

    def __init__(self, model: Model, settings: Settings, other_files: Sequence[str]) -> None:
        self.model = model
        self.cases = settings.cases or {}
        self.cases_in_words: dict[str, str] = {}
        models = getattr(model.results, "models", (model,))
        starts = np.cumsum([0, *(len(one.sets) for one in models)]).tolist()
        self.first: Model = models[0]
        self.files: dict[str, tuple[Model, int]] = dict(
            zip(other_files, zip(models[1:], starts[1:], strict=False), strict=True)
        )

    def named_by(self, part: LoadSettings) -> list[Load]:
        if several := part.envelope or part.sequence:
            loads = [one for load in several for one in (range(1, len(self.first.sets) + 1) if load == ALL else [load])]
            if len(loads) < 2:
                raise SettingsError(
                    f"{self.first.path.name} holds only one set, and no range between sets. Give --set 1."
                )
            return loads
        return list(part.columns.values() if part.columns else part.range or (ZERO, part.set or len(self.first.sets)))

    def weights(self, load: Load, within: tuple[Load, ...] = ()) -> Weights:
        if isinstance(load, int):
            return {self.first.result_set(load).number: 1.0}
        if load == ZERO:
            return {}
        if found := in_other_file(load):
            model, start = self.files[found[0]]
            return {start + model.result_set(len(model.sets) if found[1] is None else found[1]).number: 1.0}
        if load in within:
            raise SettingsError(f"the case {load!r} is made of itself. Mend it under [cases].")
        if load not in self.cases:
            known = (
                f"The cases are: {', '.join(self.cases)}."
                if self.cases
                else "Give a set's number, or define it under [cases]."
            )
            raise SettingsError(f"there is no load case {load!r}. {known}")
        total: Weights = {}
        for part, factor in self.cases[load].items():
            for number, weight in self.weights(part, (*within, load)).items():
                total[number] = total.get(number, 0) + factor * weight
        terms = (f"{factor:g} x {self.words(part)}" for part, factor in self.cases[load].items())
        self.cases_in_words[load] = " + ".join(terms).replace("+ -", "- ")
        return total

    def words(self, load: Load) -> str:
        if isinstance(load, str) and not in_other_file(load):
            return load if load == ZERO else f"case {load}"
        model, number = origin(self.model, *self.weights(load))
        where = "" if model is self.first else f" of {model.path.name}"
        return f"set {number}{where} (time {model.result_set(number).time:g})"


@frozen
class _Builder:
    """Of one event."""

    part: LoadSettings
    settings: Settings
    loads: _Loads
    named: list[Load]
    states: Floats  # (named, sets)

    def build(self) -> _Built:
        builders: dict[str, Callable[[], _Built]] = {
            "envelope": self._envelope,
            "sequence": self._sequence,
            "columns": self._channels,
            "history": self._history,
            "spectrum": self._blocks,
            "psd": self._random,
        }
        return next((build for name, build in builders.items() if getattr(self.part, name)), self._constant)()

    def _constant(self) -> _Built:
        start, end = map(self.loads.words, self.named)
        return _Built(
            Envelope(self.states), f"constant range from {start} to {end}", gives_load_ratio=bool(self.part.range)
        )

    def _envelope(self) -> _Built:
        return _Built(Envelope(self.states), f"constant range, each mode's largest between {self._listed}")

    def _sequence(self) -> _Built:
        model = self.loads.first
        repeated = self.settings.repeated_block
        in_time = model.analysis == "transient" and all(isinstance(load, int) for load in self.named)
        times = [model.result_set(int(load)).time for load in self.named] if in_time else []
        seconds = times[-1] - times[0] if times and np.all(np.diff(times) > 0) else math.nan
        # Nodes turn at different steps, so no count holds for all of them.
        cycles = (len(self.states) - (not repeated)) / 2
        words = f"history through {self._listed}; two steps are called a cycle; {self._residue}"
        return _Built(Channels(self.states, np.eye(self.states.shape[1]), repeated, cycles), words, seconds)

    def _channels(self) -> _Built:
        from weldpeak.readers.tables.loads import read_history  # slow to load

        assert self.part.history
        history = read_history(Path(self.part.history), list(self.part.columns or ()))
        repeated = self.settings.repeated_block
        counted = [rainflow(column, repeated) for column in history.factors.T]
        event: Event = Channels(history.factors, self.states, repeated, max(float(one.moment(0)) for one in counted))
        if len(counted) == 1:
            event = OneChannel(0 * self.states[0], self.states[0], counted[0])
        terms = (
            f"column {name} x {self.loads.words(load)}" for name, load in zip(history.columns, self.named, strict=True)
        )
        words = f"history {Path(self.part.history).name}, {len(history.factors):,} rows: {' + '.join(terms)}"
        return _Built(event, f"{words}; {self._residue}{_noted(history.notes)}", history.seconds)

    def _history(self) -> _Built:
        from weldpeak.readers.tables.loads import read_history  # slow to load

        assert self.part.history
        history = read_history(Path(self.part.history), [self.part.column] if self.part.column else [])
        cycles = rainflow(history.factors[:, 0], self.settings.repeated_block)
        words = f"history {Path(self.part.history).name}, column {history.columns[0]}, {len(history.factors):,} rows"
        words = f"{words}, {self._factor(cycles)}; {self._residue}{_noted(history.notes)}"
        return _Built(self._one_channel(cycles), words, history.seconds)

    def _blocks(self) -> _Built:
        from weldpeak.readers.tables.loads import read_blocks  # slow to load

        assert self.part.spectrum
        blocks = read_blocks(Path(self.part.spectrum))
        lows = np.zeros_like(blocks.ranges) if blocks.means is None else blocks.means - blocks.ranges / 2
        cycles = Cycles.between(lows, lows + blocks.ranges, blocks.counts)
        words = f"spectrum {Path(self.part.spectrum).name}, {len(blocks.counts):,} blocks, {self._factor(cycles)}"
        words += _noted(blocks.notes)
        return _Built(self._one_channel(cycles), words, gives_load_ratio=blocks.means is not None)

    def _random(self) -> _Built:
        from weldpeak.readers.tables.loads import read_psd  # slow to load

        assert self.part.psd
        density = read_psd(Path(self.part.psd), self.part.column)
        measured = spectral.is_measured(density.frequencies)
        narrow_band = self.settings.spectral_method == "narrow-band"
        moments = spectral.spectral_moments(density.frequencies, density.values, log_log=not measured)
        load = spectral.RandomLoad(moments, self.part.duration or SECONDS["hours"], narrow_band)
        words = (
            f"{time_in_words(load.seconds)} of the Gaussian load {Path(self.part.psd).name} (one-sided PSD, joined on "
            f"{'linear' if measured else 'log-log'} axes, rms {load.deviation:.4g}, irregularity "
            f"{load.irregularity:.3f}), as a factor {self._on}; counted by the "
            f"{'narrow-band' if load.narrow_band else 'Tovo-Benasciutti'} rule, without resonance; the stresses shown "
            f"are for {spectral.SHOWN_DEVIATIONS} rms either way{_noted(density.notes)}"
        )
        return _Built(self._one_channel(load), words, load.seconds, gives_load_ratio=False)

    def _one_channel(self, factor: Cycles | spectral.RandomLoad) -> OneChannel:
        return OneChannel(self.states[0], self.states[1] - self.states[0], factor)

    def _factor(self, cycles: Cycles) -> str:
        return f"largest range {np.ptp(cycles.largest):.6g}, as a factor {self._on}"

    @property
    def _on(self) -> str:
        start, end = map(self.loads.words, self.named)
        return f"on {end}" if self.named[0] == ZERO else f"that is 0 at {start} and 1 at {end}"

    @property
    def _listed(self) -> str:
        numbers = [load for load in self.named if isinstance(load, int)]
        if len(numbers) == len(self.named):
            run = len(numbers) > 2 and np.all(np.diff(numbers) == 1)
            return f"sets {f'{numbers[0]} to {numbers[-1]}' if run else listed(numbers)}, without the unloaded state"
        first = ", ".join(map(self.loads.words, self.named[:_MOST_LISTED]))
        more = len(self.named) - _MOST_LISTED
        return f"{first} and {more} more" if more > 0 else first

    @property
    def _residue(self) -> str:
        if self.settings.repeated_block:
            return "a repeated block, in which every cycle closes"
        return "a single pass, in which unclosed cycles count half"


def _noted(notes: list[str]) -> str:
    return "".join(f"; {note}" for note in notes)
