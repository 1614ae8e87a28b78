"""Copy a model together with the Python objects and callbacks that refer to it."""

import copy
from contextlib import suppress
from functools import partial
from itertools import islice
from operator import is_
from types import CellType, FunctionType
from typing import TypeVar, cast

import pyomo.environ as pyo

T = TypeVar("T")
Memo = dict[int, object]


def duplicate(model: pyo.Block, beside: T) -> tuple[pyo.Block, T]:
    """A clone of the model, and a deep copy of ``beside`` that refers to that clone.

    A deep copy shares functions, so a closure in a plain clone would go on reading and changing the original.
    """
    memo: Memo = {}
    clone = model.clone(memo)
    other = copy.deepcopy(beside, memo)
    done = 0
    while copies := list(islice(memo.items(), done, None)):  # rebinding a closure may copy more
        done += len(copies)
        for original, each in copies:
            # The memo also lists what is shared, and has entries of the copier's own.
            if isinstance(original, int) and original not in (id(each), id(memo)):
                _rebind_members(each, memo)
    return clone, other


def _rebind_members(holder: object, memo: Memo) -> None:
    if isinstance(holder, list):
        holder[:] = [_rebound(member, memo) for member in holder]
        return
    members = holder if isinstance(holder, dict) else getattr(holder, "__dict__", None)
    if isinstance(members, dict):
        members.update({key: new for key, old in members.items() if (new := _rebound(old, memo)) is not old})


def _rebound(value: T, memo: Memo) -> T:
    """The value itself, unless it is or holds a closure."""
    if isinstance(value, tuple) and value.__class__ is tuple:
        members = tuple(_rebound(member, memo) for member in value)
        return cast(T, value if all(map(is_, members, value)) else members)
    if isinstance(value, partial):
        arguments = (_rebound(argument, memo) for argument in value.args)
        return cast(T, partial(_rebound(value.func, memo), *arguments, **value.keywords))
    if not isinstance(value, FunctionType) or not (value.__closure__ or value.__defaults__):
        return value
    if id(value) not in memo:
        cells = tuple(CellType() for _ in value.__closure__ or ())
        function = FunctionType(value.__code__, value.__globals__, value.__name__, None, cells)
        memo[id(value)] = memo[id(function)] = function
        function.__kwdefaults__ = value.__kwdefaults__
        function.__defaults__ = tuple(_copied(default, memo) for default in value.__defaults__ or ())
        for new, old in zip(cells, value.__closure__ or (), strict=True):
            with suppress(ValueError):  # the cell is empty
                new.cell_contents = _copied(old.cell_contents, memo)
    return cast(T, memo[id(value)])


def _copied(value: T, memo: Memo) -> T:
    try:
        return _rebound(copy.deepcopy(value, memo), memo)
    except TypeError:  # a module, an open file or the like, which both can share
        return value
