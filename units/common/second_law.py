"""The check that no adiabatic unit destroys entropy, by CoolProp's entropies at its ports."""

from typing import TYPE_CHECKING

from fumarole.modelling.checks import Checks
from fumarole.modelling.structure import label
from fumarole.properties.substance import Substance
from fumarole.quantities import ENTROPY

if TYPE_CHECKING:
    from fumarole.units.base import Unit

TOLERANCE = 0.05  # J/(kg K), some five times what the tolerance of the equations can leave in steam
_LEAST_FLOW = 1.0  # kg/s; a smaller one is known only to the same absolute tolerance


def audit_entropy(unit: "Unit", t: float, checks: Checks, is_advice: bool) -> None:
    """Check that the entropy leaving an adiabatic unit is at least that entering. If ``is_advice``, only warn.

    A geofluid with salt or gas is skipped, since its entropy is not modelled.
    """
    signed = [(1, s[t]) for s in unit.inlet_states] + [(-1, s[t]) for s in unit.outlet_states]
    if not all(isinstance(state.fluid, Substance) for _, state in signed):
        return
    flows = [(sign * state.flow_mass.value, state) for sign, state in signed]
    entering = max(sum(flow for flow, _ in flows if flow > 0), _LEAST_FLOW)
    destroyed = sum(flow * state.point().entropy for flow, state in flows if flow) / entering

    def fault() -> str:
        return (
            f"{label(unit)} breaks the second law: it exchanges no heat, yet the entropy of its flow falls by "
            f"{ENTROPY.show(destroyed)}. Check its pressures and efficiencies."
        )

    if is_advice and destroyed > TOLERANCE:
        checks.warn(fault())
    else:
        checks.hold("second_law", max(destroyed, 0.0), TOLERANCE, fault)
