import numba
import pytest

from routebound.jit import Record, Switch, jit


class Options(Record):
    has_trap: Switch
    has_bonus: Switch


class Holder(Record):
    options: Options
    value: int


@jit
def with_bonus(holder):
    return holder.value + (10 if holder.options.has_bonus and holder.value > 0 else 0)


@jit
def with_a_branch_that_cannot_compile(holder):
    if not holder.options.has_trap:
        return holder.value
    return holder.no_such_field


def holder(trap=False, bonus=False):
    return Holder(options=Options(has_trap=trap, has_bonus=bonus), value=1)


def test_a_switch_is_tested_as_any_flag():
    assert [with_bonus(each) for each in (holder(), holder(bonus=True), holder(trap=True), holder())] == [1, 11, 1, 1]


def test_branches_are_compiled_only_if_some_switch_is_on():
    assert with_a_branch_that_cannot_compile(holder()) == 1
    with pytest.raises(numba.TypingError, match="no_such_field"):
        with_a_branch_that_cannot_compile(holder(bonus=True))
