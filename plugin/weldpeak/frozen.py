"""Frozen data classes that cost next to nothing to define."""

import dataclasses
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, dataclass_transform

Instance = TypeVar("Instance")


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(dataclasses.field,))
def frozen(cls: type[Instance]) -> type[Instance]:
    """As `dataclass(frozen=True, eq=False)`, but with methods that all such classes share.

    That compiles four for each class on every start, which is a fifth of a short run. Public classes keep it, for
    their signatures.
    """
    dataclasses.dataclass(cls, init=False, repr=False, eq=False)
    return _with_methods(cls, __init__=_initialise, __repr__=_describe, __setattr__=_refuse, __delattr__=_refuse)


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
def frozen_value(cls: type[Instance]) -> type[Instance]:
    """Likewise for `dataclass(frozen=True)`: two are equal if their fields are."""
    return _with_methods(frozen(cls), __eq__=_is_equal, __hash__=_hash)


def _with_methods(cls: type[Instance], **methods: Callable[..., Any]) -> type[Instance]:
    for name, method in methods.items():
        if name not in vars(cls):
            setattr(cls, name, method)
    return cls


def _initialise(self: Any, /, *positional: Any, **named: Any) -> None:
    fields = self.__dataclass_fields__
    given = dict(zip(fields, positional, strict=False)) | named
    if len(given) < len(positional) + len(named) or not given.keys() <= fields.keys():
        raise TypeError(f"{type(self).__name__} takes each of {', '.join(fields)} once")
    vars(self).update({name: given[name] if name in given else _default(field) for name, field in fields.items()})
    if hasattr(self, "__post_init__"):
        self.__post_init__()


def _default(field: dataclasses.Field[Any]) -> Any:
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    if field.default is dataclasses.MISSING:
        raise TypeError(f"{field.name} is missing")
    return field.default


def _describe(self: Any) -> str:
    values = (f"{field.name}={getattr(self, field.name)!r}" for field in dataclasses.fields(self) if field.repr)
    return f"{type(self).__qualname__}({', '.join(values)})"


def _compared(self: Any) -> tuple[Any, ...]:
    return tuple(getattr(self, name) for name, field in self.__dataclass_fields__.items() if field.compare)


def _is_equal(self: Any, other: Any) -> Any:
    return _compared(self) == _compared(other) if type(other) is type(self) else NotImplemented


def _hash(self: Any) -> int:
    return hash(_compared(self))


def _refuse(self: Any, name: str, *_: Any) -> NoReturn:
    raise dataclasses.FrozenInstanceError(f"{name} of a {type(self).__name__} cannot be changed")
