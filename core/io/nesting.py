"""Limits on how deeply input is nested. Parsers and copies recurse, and TOML's dotted keys take quadratic memory."""

import re
from collections.abc import Mapping

from fumarole.errors import InputError

MOST_LEVELS = 20  # a case or a result has fewer than half as many
MOST_TABLES = 100_000  # five times the rows that a table of wells may have

_TEXTS = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_PIECES = re.compile(r"(?P<words>[^][{}=,\n]*+)(?P<end>[][{}=,\n]|\Z)")


def too_deep(what: str) -> InputError:
    return InputError(f"{what} is nested more than {MOST_LEVELS} levels deep, which no case or result is. Flatten it.")


def check_toml(text: str, what: str) -> None:
    """Refuse TOML that is too deep to parse, by the dots of its keys and the brackets outside its strings."""
    bare, depth, tables = _TEXTS.sub(lambda match: "\n" * match[0].count("\n"), text), 0, 0
    for piece in _PIECES.finditer(bare):
        dots, opens = piece["words"].count("."), piece["end"] in ("[", "{")
        depth = max(depth + opens - (piece["end"] in ("]", "}")), 0)
        tables += opens + (dots if dots > 1 or piece["end"] == "=" else 0)
        if max(depth, dots + 1) > MOST_LEVELS:
            line = bare.count("\n", 0, piece.start()) + 1
            raise too_deep(f"{what}, in line {line}," if "\n" in bare else what)
        if tables > MOST_TABLES:
            raise InputError(f"{what} has more than {MOST_TABLES:,} tables and lists, the most that is read.")


def check_depth(value: object, what: str) -> None:
    """Refuse tables and lists that are nested too deeply, as is one that holds itself."""
    level = [value]
    for _ in range(MOST_LEVELS + 1):
        nested = {id(each): each for each in level if isinstance(each, Mapping) or type(each) in (list, tuple)}
        if not nested:
            return
        level = [item for each in nested.values() for item in _items(each)]
    raise too_deep(what)


def _items(nested: object) -> list[object]:
    if isinstance(nested, Mapping):
        return list(nested.values())
    return list(nested) if isinstance(nested, list | tuple) else []
