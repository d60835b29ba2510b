"""The flags that build `Settings`, made from the declarations of the options."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from weldpeak.cli.parameters import Command, Parameter, file
from weldpeak.errors import SettingsError
from weldpeak.methods.registry import methods_using
from weldpeak.settings import OPTIONS, Settings
from weldpeak.settings.declaration import Option
from weldpeak.settings.file import load_run

_LONGEST_LISTED_CHOICES = 32  # characters; a longer list would crowd out the help beside it


class _SettingsFlag(click.Option):
    """Describes itself only when the help is shown, so that it names every method registered by then."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        assert self.name
        declared = OPTIONS[self.name]
        sentences = [declared.help]
        self.metavar = "|".join(declared.choices) or declared.unit or None
        if declared.choices and len(self.metavar or "") > _LONGEST_LISTED_CHOICES:
            self.metavar = "NAME"
            sentences.insert(0, f"One of {', '.join(declared.choices)}.")
        if methods := methods_using(self.name):
            sentences.append(f"For {', '.join(methods)}.")
        if declared.default_in_words:
            sentences.append(f"Default: {declared.default_in_words}.")
        self.help = " ".join(sentences)
        return super().get_help_record(ctx)


def settings_flag(name: str) -> Parameter[Any]:
    """The flag of one option. Its value stays text: `Settings` checks it, so that flag and file agree."""
    declared: Option = OPTIONS[name]
    flag = f"--{name.replace('_', '-')}"
    if declared.is_switch:
        return click.option(f"{flag}/{declared.negation}", cls=_SettingsFlag, default=None)
    return click.option(flag, cls=_SettingsFlag, nargs=declared.values, multiple=declared.repeated, default=None)


def with_settings_flags(command: Command) -> Command:
    """Give a command the flag of every option, and the two that name files of options."""
    flags: list[Callable[[Any], Any]] = [
        file("--settings", "FILE.toml", "Every option, plus choices per line. Flags win over the file."),
        *(settings_flag(name) for name, declared in OPTIONS.items() if not declared.is_table),
        file("--curve", "FILE.toml", "Take the [curve] of this file, as `weldpeak fit` writes it."),
    ]
    for add in reversed(flags):
        add(command)
    return command


def settings_from(flags: dict[str, Any]) -> tuple[Settings, dict[str, Path]]:
    """The settings, and the output files that the settings file names."""
    given = {name: value for name, value in flags.items() if value not in (None, [], ())}
    stored, outputs = load_run(given.pop("settings")) if "settings" in given else (Settings(), {})
    if source := given.get("curve"):
        given["curve"] = load_run(source)[0].curve
        if not given["curve"]:
            raise SettingsError(f"{source.name} has no table [curve]. Write one with `weldpeak fit --curve`.")
    return stored.updated(**given), outputs
