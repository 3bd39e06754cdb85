import copy
import pickle
from dataclasses import FrozenInstanceError, dataclass, replace
from decimal import Decimal

import pytest

from engine.deal import Option, Unit

VOYAGE = ("rotterdam", "basel", Decimal("18.75"), Unit.CHF_PER_TONNE)


def test_a_record_is_a_frozen_dataclass():
    option = Option(*VOYAGE)
    assert (type(option), option.discharge, option.row) == (Option, "basel", None)
    assert replace(option, row="basel") == Option(*VOYAGE, row="basel") != option
    assert {option, copy.deepcopy(option), pickle.loads(pickle.dumps(option))} == {Option(*VOYAGE)}
    with pytest.raises(FrozenInstanceError):
        option.price = Decimal(1)
    with pytest.raises(TypeError, match=r"Option\.__init__.*'unit'"):
        Option(*VOYAGE[:3])


def test_a_program_can_extend_a_record():
    class Plain(Option):
        pass

    @dataclass(frozen=True)
    class Noted(Option):
        note: str = ""

    plain, noted = Plain(*VOYAGE), Noted(*VOYAGE, note="firm")
    assert (type(plain), plain.load, noted.load, noted.note) == (Plain, "rotterdam", "rotterdam", "firm")
