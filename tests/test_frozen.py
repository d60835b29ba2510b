import dataclasses
import inspect
import pickle
from functools import cached_property

import pytest

from weldpeak.frozen import frozen, frozen_value, public_value


@frozen
class Plate:
    thickness: float
    width: float = 100
    holes: list = dataclasses.field(default_factory=list, repr=False)

    def __post_init__(self):
        if self.thickness <= 0:
            raise ValueError("too thin")

    @cached_property
    def area(self):
        return self.thickness * self.width


@frozen
class Gusset(Plate):
    height: float = 50


def test_fields_are_given_by_position_or_name_or_take_their_defaults():
    gusset = Gusset(8, height=20)
    assert list(vars(gusset).items()) == [("thickness", 8), ("width", 100), ("holes", []), ("height", 20)]
    assert gusset.holes is not Gusset(8).holes
    assert repr(gusset) == "Gusset(thickness=8, width=100, height=20)"


@pytest.mark.parametrize(
    ("positional", "named"), [((), {}), ((8, 9, [], 1), {}), ((8,), {"thickness": 9}), ((8,), {"depth": 9})]
)
def test_a_missing_surplus_repeated_or_unknown_argument_is_refused(positional, named):
    with pytest.raises(TypeError):
        Plate(*positional, **named)


def test_it_cannot_be_changed_but_can_be_replaced_and_is_then_checked():
    plate = Plate(8)
    with pytest.raises(dataclasses.FrozenInstanceError):
        plate.width = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        del plate.width
    assert (plate.area, dataclasses.replace(plate, width=10).area) == (800, 80)
    with pytest.raises(ValueError, match="too thin"):
        dataclasses.replace(plate, thickness=0)


def test_a_copy_is_another_one():
    plate = Plate(8)
    copy = pickle.loads(pickle.dumps(plate))
    assert (vars(copy) == vars(plate), len({plate, copy})) == (True, 2)


def test_values_are_equal_by_their_fields_and_their_class():
    @frozen_value
    class Leg:
        size: float

    @frozen_value
    class Throat:
        size: float

    assert len({Leg(5), Leg(size=5.0), Leg(6), Throat(5)}) == 3
    assert Leg(5) != Throat(5)


@public_value
class Rib:
    """A public class."""

    height: float
    holes: tuple = dataclasses.field(default_factory=tuple)


def test_a_public_class_has_the_signature_of_a_data_class():
    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Plain:
        height: float
        holes: tuple = dataclasses.field(default_factory=tuple)

    assert inspect.signature(Rib) == inspect.signature(Plain)
    with pytest.raises(TypeError):
        Rib(80)


def test_users_can_derive_a_data_class_from_a_public_one():
    @dataclasses.dataclass(frozen=True)
    class Labelled(Rib):
        label: str = ""

    assert vars(Labelled("A", height=80)) == {"height": 80, "holes": (), "label": "A"}
    assert list(inspect.signature(Labelled).parameters) == ["label", "height", "holes"]
