"""Find the inputs that a case states and that no result depends on."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from fumarole.defaults import SOLUTES
from fumarole.flowsheets.case.bindings import Binding, scalars
from fumarole.flowsheets.case.spec import Spec
from fumarole.result import Result
from fumarole.solver.nlp.program import Program
from fumarole.solver.session import Session

# An option acts through a number, and is unused if that number is.
_ACTS_THROUGH = {
    "resource.stimulation": "costing.multipliers.stimulation",
    "costing.well_curve": "costing.drilling_factor",
    "costing.development": "costing.drilling_factor",
    "costing.pump_type": "costing.multipliers.production_pumps",
    "costing.cost_points": "costing.cost_points_size",
    "costing.recuperation": "costing.multipliers.air_cooler",
    "finance.construction_time": "finance.tax_rate",
}
_BY_ENTRY = ("costing.multipliers", "costing.shares")
OF_THE_CASH_FLOW = ("construction_time", "price_escalation", "cost_escalation", "tax_rate", "tax_credit")
_HINTS = {
    **{f"finance.{name}": 'it needs a price, or finance.method = "cash_flow"' for name in OF_THE_CASH_FLOW},
    "finance.fixed_charge_rate": 'it needs finance.method = "fixed_charge_rate"',
    "finance.discount_rate": "the fixed charge rate stands in its place",
    **{f"resource.{name}": "this plant's curve takes the geofluid as pure water" for name in SOLUTES},
    "costing.multipliers": "this project has no such item",
}


class Unused:
    """Nudges each stated input of a solved model. The answer is kept until the model or the inputs' zeros change."""

    def __init__(self, model: Any, bindings: Mapping[str, Binding]) -> None:
        self.model, self.bindings = model, bindings
        self._known: tuple[Program | None, Any, set[str]] = (None, None, set())

    def of(self, spec: Spec, result: Result) -> dict[str, str]:
        """A warning for each."""
        specs = spec.points or [spec]
        stated = [key for key in spec.values if not all(point.is_default(key) for point in specs)]
        entries = [
            name for name, binding in self.bindings.items() if binding.key in stated and _is_stated(binding, spec)
        ]
        idle = self._idle([*entries, *(_ACTS_THROUGH[key] for key in stated if key in _ACTS_THROUGH)])
        found = [name for name in entries if name in idle and self.bindings[name].key in _BY_ENTRY]
        for key in stated:
            names = [name for name in entries if self.bindings[name].key == key]
            if (
                key == "costing.recuperation"
                and not spec.is_fitted
                and not spec.values.get("plant.recuperator_approach")
            ):
                found.append(key)
            elif key in _ACTS_THROUGH:
                found += [key] * (_ACTS_THROUGH[key] in idle)
            elif names and key not in _BY_ENTRY:
                found += [key] * (idle.issuperset(names) and not _bounds_the_search(spec, key, result))
            elif not names:
                found += self._unbound(spec, key)
        reasons = {name: _HINTS.get(name, _HINTS.get(name.rpartition(".")[0])) or _why(spec, name) for name in found}
        return {name: f"{name} is unused: {reason}." for name, reason in (spec.ignored | reasons).items()}

    def _unbound(self, spec: Spec, key: str) -> list[str]:
        """What is unused of a key that has no variable."""
        used, finance = self.model.fs.costing.prices.used, spec.finance
        is_taxed = finance.tax_rate and "finance.tax_rate" not in self._known[2]
        if key == "costing.indices":
            return [f"{key}.{name}" for name in spec.costing.indices if name not in used]
        is_used = {
            "costing.inflation": "inflation" in used,
            "costing.cost_points_year": bool(spec.values.get("costing.cost_points"))
            and not spec.values.get("costing.inflation_factor"),
            "finance.depreciation": is_taxed,
            "finance.depreciation_time": is_taxed and finance.depreciation == "straight_line",
            "plant.switch_temperature": spec.plant.kind == "by_temperature",
            "plant.stages": spec.plant_kind != "binary",
            "plant.turbines": spec.values.get("plant.stages") != 1,
            "plant.max_exhaust_wetness": True,
            "costing.exchange_rate": True,
            "resource.history": True,
            "resource.silica": not spec.is_fitted,
            **{f"resource.{name}": True for name in SOLUTES if spec.values.get(f"resource.{name}") == 0},
            **dict.fromkeys(("plant.gas_removal", "plant.gas_stages"), "plant.gas_pressure" in self.bindings),
            "resource.throttled": True,
            "costing.year": bool(used) or spec.costing.method not in ("beckers", "sanyal"),
        }
        is_number = spec.quantity(key) is not None and key not in _BY_ENTRY
        return [] if is_used.get(key, not is_number) else [key]

    def _idle(self, names: list[str]) -> set[str]:
        session = Session.of(self.model)
        program = session.program()
        state = (names, [not source.value for source in program.inputs])
        if self._known[0] is not program or self._known[1] != state:
            group = program.structure.group
            groups = {name: [group(var) for var in self.bindings[name].each] for name in names}
            fixed = {name: found for name, found in groups.items() if all(each.fixed for each in found)}
            silent = {
                id(var)
                for block in (self.model.fs.air, self.model.fs.costing)
                for var in block.component_data_objects(pyo.Var)
            }
            results = {each for each in program.unknowns if any(id(var) not in silent for var in each.members)}
            results |= {group(var) for var in scalars(session.summary().values())}
            matters = program.influence(results)
            self._known = (program, state, {name for name, found in fixed.items() if not any(map(matters, found))})
        return self._known[2]


def _is_stated(binding: Binding, spec: Spec) -> bool:
    return not isinstance(binding.entry, str) or binding.value(spec) not in (None, 1.0)


def _bounds_the_search(spec: Spec, key: str, result: Result) -> bool:
    """The site sets how low a free exhaust or condenser may go."""
    is_low = any(setting.bound == "min" for setting in result.design.values())
    return key in ("site.air_temperature", "site.pressure") and is_low and spec.cooling is not None


def _why(spec: Spec, name: str) -> str:
    if spec.resource.cost is not None and name.startswith(("resource.", "costing.")) and name != "resource.cost":
        return "no result depends on it, and resource.cost is given"
    return "no result of this case depends on it"
