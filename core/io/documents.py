"""Types for a table of TOML or JSON. What a value is, its reader must check."""

from collections.abc import Mapping

Document = dict[str, object]
GivenDocument = Mapping[str, object]  # one that is only read
