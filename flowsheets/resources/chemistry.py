"""The gas, salt and silica of a case's geofluid."""

from typing import Any

import pyomo.environ as pyo

from fumarole import defaults
from fumarole import quantities as q
from fumarole.flowsheets.case.builder import Builder
from fumarole.flowsheets.case.fields import lowest
from fumarole.flowsheets.case.pricing import is_vented
from fumarole.flowsheets.case.spec import Spec
from fumarole.modelling.algebra import Term, clipped
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import number
from fumarole.properties import solutes
from fumarole.properties.mixture import mixture
from fumarole.solver import Checks, Guesses, connect, variable
from fumarole.units import GasRemoval


def stated_fluid(spec: Spec) -> Any:
    """For direct property calls. A fitted plant's curve takes pure water."""
    return mixture(
        *(
            (lowest(spec.values.get(f"resource.{name}")) or 0.0) * (name in spec.solutes)
            for name in ("gas_fraction", "salinity")
        )
    )


def bind_solutes(b: Builder, unit: Any) -> None:
    """Of a source or a well."""
    for name in b.spec.solutes:
        if b.spec.values[f"resource.{name}"] != "quartz":
            b.bind(f"resource.{name}", unit.component(name))
    if b.spec.values.get("resource.silica") != "quartz" or "silica" not in b.spec.solutes:
        return
    state, is_stated = unit.outlet_state, b.given("resource.reservoir_temperature")
    if is_stated:
        unit.reservoir_temperature = variable(q.TEMPERATURE, b.fs.time, doc="Of the quartz that sets its silica")
        b.bind("resource.reservoir_temperature", unit.reservoir_temperature)

    def quartz(t: float) -> Term:
        """Where the flow has more enthalpy than the reservoir's water, the rest is steam, which brings none."""
        salinity = state[t].composition.get("salinity", 0.0)
        if not is_stated:
            return solutes.quartz_solubility(number(unit.temperature[t]), salinity)
        temperature = number(unit.reservoir_temperature[t])
        liquid, vapour = (
            solutes.brine_enthalpy(temperature, salinity),
            solutes.saturated("vapour_enthalpy", temperature),
        )
        share = clipped((vapour - number(state[t].enth_mass)) / (vapour - liquid), 0.0, 1.0, 1e-4)
        return share * solutes.quartz_solubility(temperature, salinity / (salinity + share * (1 - salinity)))

    def start(guesses: Guesses, t: float) -> None:
        guesses.require(state[t].enth_mass)
        if not is_stated and not guesses.known(unit.temperature[t]):
            guesses.set(unit.temperature[t], state[t].guessed(guesses).temperature)
        guesses.lock(unit.silica[t], evaluate(quartz(t)))

    def verify(checks: Checks, t: float, _: Any) -> None:
        temperature = pyo.value((unit.reservoir_temperature if is_stated else unit.temperature)[t])
        checks.within("The solubility of quartz", "the water", temperature, solutes.QUARTZ_TEMPERATURES, q.TEMPERATURE)

    unit.quartz_equilibrium = pyo.Constraint(b.fs.time, rule=lambda _, t: unit.silica[t] == quartz(t))
    b.advise(unit, start=lambda guesses, t, _: start(guesses, t), verify=verify)


def ejector_stages(spec: Spec) -> int:
    if "gas_fraction" not in spec.solutes or is_vented(spec) or getattr(spec.plant, "binary_source", "") == "exhaust":
        return 0
    return {"ejectors": spec.plant.gas_stages, "hybrid": max(spec.plant.gas_stages - 1, 1)}.get(
        spec.plant.gas_removal, 0
    )


def add_gas_removal(b: Builder, exhaust: Any) -> Any:
    """Between the last turbine and the condenser."""
    spec, ejectors = b.spec, ejector_stages(b.spec)
    pumps = 0 if is_vented(spec) else spec.plant.gas_stages - ejectors
    b.layouts.append(is_vented)
    options = {"water_package": b.water, "air": b.air, "ejectors": ejectors, "pumps": pumps}
    removal = b.add("gas_removal", GasRemoval(property_package=b.steam, **options), exhaust)
    if ejectors:
        connect(b.fs.motive_steam.branch, removal.motive)
    if ejectors or pumps:
        b.bind("plant.gas_pressure", removal.gas_pressure, design=True)
        b.bind("plant.vacuum_pump_efficiency", removal.efficiency)
    return removal


def least_gas_pressure(spec: Spec) -> float:
    return defaults.GAS_PRESSURE * ("gas_fraction" in spec.solutes)
