"""What a flowsheet's wells produce, as a result shows it."""

from typing import TYPE_CHECKING

from fumarole.quantities import ENTHALPY, NUMBER

if TYPE_CHECKING:
    from fumarole.properties.substance import Medium
    from fumarole.solver.results.report import Report
    from fumarole.units.base import Unit


def steam_share(fluid: "Medium", pressure: float, enthalpy: float) -> float:
    """The share of a stream's water that is vapour. Above the critical pressure, all that is hotter than critical."""
    if fluid.has_dome(pressure):
        return min(max(fluid.quality_at(pressure, enthalpy), 0.0), 1.0)
    is_hot = fluid.at_enthalpy(pressure, enthalpy).temperature > fluid.critical_temperature
    return float(is_hot or pressure < fluid.triple_pressure)


def describe_production(report: "Report", units: list["Unit"]) -> None:
    """Add the flow-weighted enthalpy and steam share at the wellheads to a result."""
    producers = [unit for unit in units if unit.ends_at_wellhead]
    # A source beside a modelled well stands for the reservoir that feeds it.
    producers = [unit for unit in producers if unit.is_underground] or producers
    for t in report.times if producers else []:
        states = [unit.outlet_state[t] for unit in producers]
        flows = [max(state.flow_mass.value, 1e-12) for state in states]
        parts = [(flow / sum(flows), state) for flow, state in zip(flows, states, strict=True)]
        figures = report.production[t]
        figures["production_enthalpy"] = ENTHALPY.figure(sum(part * state.enth_mass.value for part, state in parts))
        if all(state.substance.is_water for state in states):
            share = sum(part * steam_share(s.fluid, s.pressure.value, s.enth_mass.value) for part, s in parts)
            figures["production_steam_share"] = NUMBER.figure(round(share, 6))  # without the solver's tolerance
