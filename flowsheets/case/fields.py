"""The values that case keys take, and the base of the tables that hold them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, create_model, field_validator
from pydantic.fields import FieldInfo

from fumarole.errors import InputError, suggestion
from fumarole.quantities import COST_PER_FLOW, MONEY, UNBOUNDED, Kind, Range, Span, parse

Value = float | Range
Several = Value | tuple[Value, ...]


def lowest(value: Any) -> float | None:
    """The least that a key's value allows, if it says."""
    return value.min if isinstance(value, Range) else value


def highest(value: Any) -> float | None:
    return value.max if isinstance(value, Range) else value


@dataclass(frozen=True)
class FieldCost:
    """A sum of money, or so much for each unit of flow."""

    amount: float
    per_flow: bool


@dataclass(frozen=True)
class Quantity:
    """How to read and write one key."""

    kind: Kind
    within: Span = UNBOUNDED
    search: Span | None = None  # the bounds when it is free, if narrower; None if nothing prices it
    several: bool = False  # a list is allowed
    names: tuple[str, ...] = ()  # a table with these names is allowed

    def read(self, given: Any) -> Any:
        if self.several and isinstance(given, list | tuple):
            return tuple(self._read_one(item) for item in given)
        if self.names and isinstance(given, Mapping):
            for name in given:
                if name not in self.names:
                    raise InputError(f"'{name}' is unknown. {suggestion(str(name), self.names)}")
            return {name: self._number(item) for name, item in given.items()}
        if self.names:
            return dict.fromkeys(self.names, self._number(given))
        return self._read_one(given)

    def _read_one(self, given: Any) -> Value:
        if not isinstance(given, Mapping):
            return self._number(given)
        for name in given:
            if name not in ("min", "max"):
                raise InputError(f"a free quantity takes only min and max, not '{name}'")
        bounds = Range(**{name: self._number(bound, is_bound=name) for name, bound in given.items()})
        if bounds.min is not None and bounds.max is not None and bounds.min > bounds.max:
            raise InputError("its min is above its max")
        return bounds

    def _number(self, given: Any, is_bound: str = "") -> float:
        value, (low, high) = parse(given, self.kind), self.within
        margin = 1e-12 * abs(value)
        if (value < low - margin and is_bound != "min") or (value > high + margin and is_bound != "max"):
            side, bound = ("least", low) if value < low else ("most", high)
            percent = (
                f' (for a percentage, write "{given} %")'
                if not self.kind.unit and high <= 1 and high < value <= 100
                else ""
            )
            raise InputError(f"it must be at {side} {self.kind.show(bound)}{percent}")
        return value

    def write(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return [self.write(item) for item in value]
        if isinstance(value, Range):
            value = {name: bound for name, bound in vars(value).items() if bound is not None}
        if isinstance(value, dict):
            return {name: self.write(item) for name, item in value.items()}
        return self.kind.write(value)


@dataclass(frozen=True)
class Cost(Quantity):
    """A key that takes a :class:`FieldCost`."""

    def read(self, given: Any) -> FieldCost:
        try:
            return FieldCost(Quantity(COST_PER_FLOW, self.within)._number(given), per_flow=True)
        except InputError:
            return FieldCost(self._number(given), per_flow=False)

    def write(self, value: FieldCost) -> Any:
        return (COST_PER_FLOW if value.per_flow else MONEY).write(value.amount)


@dataclass(frozen=True)
class Fixed(Quantity):
    """A key that cannot be freed."""

    def read(self, given: Any) -> float:
        if isinstance(given, Mapping):
            raise InputError("it cannot be free, so give one value")
        return self._number(given)


@dataclass(frozen=True)
class OrWord(Fixed):
    """A value, or one of the ``words``."""

    words: tuple[str, ...] = ()

    def read(self, given: Any) -> Any:
        try:
            return given if given in self.words else super().read(given)
        except InputError as error:
            raise InputError(f"{error}; or write {' or '.join(self.words)}") from None

    def write(self, value: Any) -> Any:
        return value if isinstance(value, str) else super().write(value)


@dataclass(frozen=True)
class Whole(Fixed):
    def read(self, given: Any) -> float:
        if abs((value := super().read(given)) - round(value)) > 1e-9:
            raise InputError("it must be a whole number")
        return float(round(value))


@dataclass(frozen=True)
class ByName(Quantity):
    """A key that takes only a table."""

    def read(self, given: Any) -> Any:
        if not isinstance(given, Mapping):
            raise InputError(f"expected a table, such as {{ {self.names[1]} = ... }}")
        return super().read(given)


@dataclass(frozen=True)
class ByWell(Quantity):
    """A table with a value or a range for some wells."""

    def read(self, given: Any) -> dict[str, Value]:
        if not isinstance(given, Mapping):
            raise InputError('expected a table by well, such as { 3 = "25 bar" }')
        return {str(name): self._read_one(item) for name, item in given.items()}


@dataclass(frozen=True)
class Rows(Quantity):
    """A list of tables that all have the first of the ``columns``, and the same others."""

    columns: Mapping[str, Kind] = field(default_factory=dict)

    def read(self, given: Any) -> list[dict[str, float]]:
        if not isinstance(given, list) or not all(isinstance(row, Mapping) for row in given) or len(given) > 100:
            raise InputError("expected a list of at most 100 tables")
        first = next(iter(self.columns))
        for row in given:
            for name in row.keys() - self.columns.keys():
                raise InputError(f"'{name}' is unknown. {suggestion(str(name), self.columns)}")
            if first not in row or len(row) < 2 or row.keys() != given[0].keys():
                raise InputError(f"every row needs {first}, and the same of: {', '.join(list(self.columns)[1:])}")
        return [{k: Quantity(self.columns[k], self.within)._number(cell) for k, cell in row.items()} for row in given]

    def write(self, value: Any) -> Any:
        return [{name: self.columns[name].write(cell) for name, cell in row.items()} for row in value]


def key(kind: Kind, default: Any, doc: str, within: Span = UNBOUNDED, form: type = Quantity, **options: Any) -> Any:
    """A field that holds a quantity. A default of ``...`` makes it required."""
    made = Field(default, description=doc)
    made.metadata.append(form(kind, within, **options))
    return made


def option(default: Any, doc: str, **limits: Any) -> Any:
    """A field that holds a word, a whole number or a switch."""
    return Field(default, description=doc, **limits)


def quantity_of(info: FieldInfo) -> Quantity | None:
    return next((item for item in info.metadata if isinstance(item, Quantity)), None)


def shown(value: Any) -> str:
    """A value from a case, briefly and much as TOML has it."""
    if isinstance(value, Mapping):
        text = "{" + ", ".join(f"{name} = {shown(item)}" for name, item in value.items()) + "}"
    elif isinstance(value, list | tuple):
        text = "[" + ", ".join(map(shown, value)) + "]"
    else:
        text = f'"{value}"' if isinstance(value, str) else str(value).lower() if isinstance(value, bool) else str(value)
    text = "".join(character if character.isprintable() else "?" for character in text[:200])
    return text if len(text) <= 80 else f"{text[:77]}..."


def _copy(value: Any) -> Any:
    return [dict(item) if isinstance(item, dict) else item for item in value] if isinstance(value, list) else value


class CaseTable(BaseModel):
    """One table of a case, with quantities in the units of the model."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _read_quantity(cls, given: Any, info: ValidationInfo) -> Any:
        quantity = quantity_of(cls.model_fields[str(info.field_name)])
        return quantity.read(given) if quantity else given

    @classmethod
    def with_defaults(cls, values: Mapping[str, Any]) -> type[Self]:
        """The same table with other defaults."""
        fields: dict[str, Any] = {}
        for name, default in values.items():
            info = cls.model_fields[name]
            fields[name] = (info.annotation, made := Field(default, description=info.description))
            made.metadata.extend(info.metadata)
        return create_model(cls.__name__, __base__=cls, **fields)

    @classmethod
    def read(cls, name: str, given: Mapping[str, Any], elsewhere: Mapping[str, str] | None = None) -> Self:
        """``elsewhere`` says where keys that are not this table's do belong."""
        for unknown in given:
            if unknown not in cls.model_fields:
                hint = (elsewhere or {}).get(unknown) or suggestion(str(unknown), cls.model_fields)
                raise InputError(f"Unknown key {name}.{unknown}. {hint}".strip())
        try:
            return cls.model_validate(dict(given))
        except ValidationError as failure:
            error = failure.errors()[0]
        if not error["loc"]:
            raise InputError(f"[{name}]: {error['ctx']['error']}.")
        wrong = str(error["loc"][0])
        if error["type"] == "missing":
            raise InputError(f"{name}.{wrong} is missing. {cls.model_fields[wrong].description}.")
        reason = str(error.get("ctx", {}).get("error", error["msg"])).replace("Input should", "it should")
        raise InputError(
            f"{name}.{wrong} = {shown(given[wrong])}: {reason.rstrip('.')}{'' if reason[-1] == '?' else '.'}"
        )

    def write(self) -> dict[str, Any]:
        """The table as a case file would state it, with its defaults."""
        written = {}
        for name, info in type(self).model_fields.items():
            if (value := getattr(self, name)) is not None:
                quantity = quantity_of(info)
                written[name] = quantity.write(value) if quantity else _copy(value)
        return written
