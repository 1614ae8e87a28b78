"""The local optima of a subcritical cycle's power.

Towards the critical point the latent heat shrinks and the pinch leaves the bubble point, so the power can rise a
second time. There it may peak both with superheat and without. A local solver finds only the peak that it starts on.
"""

from fumarole.properties.substance import StatePoint, Substance

_USUAL_BELOW, _NEAR_CRITICAL_ABOVE = 0.75, 0.85  # shares of the critical pressure
_REAL_SUPERHEAT = 3.0  # K


def region(fluid: Substance, vapour: StatePoint) -> str:
    """Which peak a turbine's inlet belongs to: ``usual``, ``saturated``, ``superheated``, or ``between`` them."""
    share = vapour.pressure / fluid.critical_pressure
    if share < _USUAL_BELOW or share >= 1:
        return "usual"
    if share < _NEAR_CRITICAL_ABOVE:
        return "between"
    is_superheated = vapour.temperature > fluid.saturated(vapour.pressure).temperature + _REAL_SUPERHEAT
    return "superheated" if is_superheated else "saturated"
