"""Frozen data classes that cost next to nothing to define."""

import copy
import dataclasses
import inspect
from operator import attrgetter
from typing import Any, NoReturn, TypeVar, dataclass_transform

Instance = TypeVar("Instance")


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(dataclasses.field,))
def frozen(cls: type[Instance]) -> type[Instance]:
    """As `dataclass(frozen=True, eq=False)`, but with methods that all such classes share.

    That compiles four for each class on every start, which is a fifth of a short run.
    """
    cls.__doc__ = cls.__doc__ or cls.__name__  # or one is made up from a signature, which takes milliseconds
    dataclasses.dataclass(cls, init=False, repr=False, eq=False)
    return _with_methods(cls, __init__=_initialise, __repr__=_describe, __setattr__=_refuse, __delattr__=_refuse)


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
def frozen_value(cls: type[Instance]) -> type[Instance]:
    """Likewise for `dataclass(frozen=True)`: two are equal if their fields are."""
    return _compared_by_fields(frozen(cls))


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(dataclasses.field,))
def public(cls: type[Instance], kw_only: bool = False) -> type[Instance]:
    """As `frozen`, for a class that users see: it has a signature, and they can derive frozen data classes from it."""
    dataclasses.dataclass(cls, frozen=True, kw_only=kw_only, init=False, repr=False, eq=False)
    return _with_methods(cls, __init__=_initialise, __repr__=_describe, __signature__=_SignatureOfFields())


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(dataclasses.field,))
def public_value(cls: type[Instance]) -> type[Instance]:
    """Likewise for `dataclass(frozen=True, kw_only=True)`."""
    return _compared_by_fields(public(cls, kw_only=True))


class _SignatureOfFields:
    """Made only when it is asked for, as by `help` or an editor."""

    def __get__(self, instance: object, cls: type) -> inspect.Signature:
        fields = [(field.name, field.type, copy.copy(field)) for field in dataclasses.fields(cls)]
        return inspect.signature(dataclasses.make_dataclass(cls.__name__, fields))


def _compared_by_fields(cls: type[Instance]) -> type[Instance]:
    fields = dataclasses.fields(cls)  # type: ignore[arg-type]
    compared = attrgetter("__class__", *(field.name for field in fields if field.compare))

    def is_equal(self: Instance, other: object) -> Any:
        return compared(self) == compared(other) if type(other) is type(self) else NotImplemented

    return _with_methods(cls, __eq__=is_equal, __hash__=lambda self: hash(compared(self)))


def _with_methods(cls: type[Instance], **methods: object) -> type[Instance]:
    for name, method in methods.items():
        if name not in vars(cls):
            setattr(cls, name, method)
    return cls


def _initialise(self: Any, /, *positional: Any, **named: Any) -> None:
    fields = self.__dataclass_fields__
    given = dict(zip(self.__match_args__, positional, strict=False), **named) if positional else named
    if len(given) < len(positional) + len(named):
        raise TypeError(f"{type(self).__name__} got too many arguments by position, or one twice")
    vars(self).update(given if list(given) == list(fields) else _completed(given, fields))
    if hasattr(self, "__post_init__"):
        self.__post_init__()


def _completed(given: dict[str, Any], fields: dict[str, dataclasses.Field[Any]]) -> dict[str, Any]:
    """With the defaults, and in the order of the fields."""
    if unknown := given.keys() - fields.keys():
        raise TypeError(f"there is no field {', '.join(unknown)}")
    return {name: given[name] if name in given else _default(field) for name, field in fields.items()}


def _default(field: dataclasses.Field[Any]) -> Any:
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    if field.default is dataclasses.MISSING:
        raise TypeError(f"{field.name} is missing")
    return field.default


def _describe(self: Any) -> str:
    values = (f"{field.name}={getattr(self, field.name)!r}" for field in dataclasses.fields(self) if field.repr)
    return f"{type(self).__qualname__}({', '.join(values)})"


def _refuse(self: Any, name: str, *_: Any) -> NoReturn:
    raise dataclasses.FrozenInstanceError(f"{name} of a {type(self).__name__} cannot be changed")
