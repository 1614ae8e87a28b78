"""The table ``[schedule]``, and the keys that place a plant in a field plan."""

import math
from functools import partial
from statistics import NormalDist
from typing import Self

from pydantic import field_validator, model_validator

from fumarole import price_defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.case.fields import CaseTable, Fixed, OrWord, key, option
from fumarole.flowsheets.resources.well_table import named

_MONTHS, _DAYS = (0, 2400), (0, 3650)
DAYS_PER_MONTH = 365.25 / 12


class Schedule(CaseTable):
    order: str | list[str] = option(
        "listed", "Order of drilling: listed, reversed, or a list of the wells that come first"
    )
    interval: float | None = key(q.MONTHS, None, "Time between wellhead units. drilling_time if absent", _MONTHS, Fixed)
    delay: float | None = key(
        q.MONTHS, None, "Time from the first well to the last. Estimated if absent", _MONTHS, Fixed
    )
    drilling_time: float = key(q.DAYS, price_defaults.DRILLING_DAYS, "Mean time to drill one well", _DAYS, Fixed)
    drilling_deviation: float = key(
        q.DAYS, price_defaults.DRILLING_DEVIATION, "Standard deviation of the time to drill one well", _DAYS, Fixed
    )
    test_time: float = key(q.DAYS, price_defaults.TEST_DAYS, "Time to test a well after drilling", _DAYS, Fixed)
    confidence: float = key(
        q.NUMBER,
        price_defaults.DRILLING_CONFIDENCE,
        "Probability that the wells are ready when the plant starts",
        (0.5, 0.9999),
        Fixed,
    )

    @field_validator("order", mode="before")
    @classmethod
    def _is_an_order(cls, given: object) -> object:
        if isinstance(given, str) and given not in ("listed", "reversed"):
            raise InputError('expected "listed", "reversed" or a list of wells')
        return given if isinstance(given, str) else named(given)

    def days_for(self, wells: int) -> float:
        """To drill them with one rig and to test the last (Cordova Geirdal 2013, Table 5)."""
        margin = NormalDist().inv_cdf(self.confidence) * self.drilling_deviation * math.sqrt(wells)
        return wells * self.drilling_time + margin + self.test_time

    def delay_for(self, wells: int) -> float:
        return (self.days_for(wells) - self.days_for(1)) / DAYS_PER_MONTH if self.delay is None else self.delay

    @property
    def step(self) -> float:
        return self.drilling_time / DAYS_PER_MONTH if self.interval is None else self.interval

    def ordered(self, wells: list[str]) -> list[str]:
        if isinstance(self.order, str):
            return wells[:: -1 if self.order == "reversed" else 1]
        return list(dict.fromkeys([*self.order, *wells]))


class Placing(CaseTable):
    wells: list[str] | None = option(None, "The plant's wells, topping wells included. All if absent")
    start: float | str | None = key(
        q.MONTHS,
        None,
        'When the plant starts: a time, "delay" or "in_order". '
        "If absent, delay for a central plant and in_order for wellhead units",
        _MONTHS,
        partial(OrWord, words=("delay", "in_order")),
    )
    end: float | str | None = key(
        q.MONTHS, None, 'When a temporary plant ends: a time or "delay"', _MONTHS, partial(OrWord, words=("delay",))
    )
    resale: float = key(
        q.NUMBER, price_defaults.RESALE, "Share of a temporary plant's cost that comes back at its end", (0, 1), Fixed
    )

    _named = field_validator("wells", mode="before")(named)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.wells == []:
            raise InputError("this plant has no wells. List some, or remove it")
        if self.end is None and "resale" in self.model_fields_set:
            raise InputError("resale needs an end")
        return self
