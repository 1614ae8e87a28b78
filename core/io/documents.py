"""Types for what TOML and JSON hold. Its shape is known only once it is checked, so mypy cannot follow it."""

from collections.abc import Mapping
from typing import Any

DocumentValue = Any  # a number, a text, a flag, or a list or table of these
Document = dict[str, DocumentValue]
GivenDocument = Mapping[str, DocumentValue]  # one that is only read
