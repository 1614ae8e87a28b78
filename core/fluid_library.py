"""CoolProp, as the rest of fumarole gets it: quickly imported, and unaffected by a script's own settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fumarole.imports import finish_fluid, import_coolprop

if TYPE_CHECKING:
    from CoolProp import AbstractState

coolprop = import_coolprop()
_USUAL_SETTINGS = {  # those that move a pure fluid's states, at CoolProp's defaults
    coolprop.ENABLE_SUPERANCILLARIES: True,
    coolprop.DONT_CHECK_PROPERTY_LIMITS: False,
    coolprop.CRITICAL_SPLINES_ENABLED: True,
    coolprop.CRITICAL_WITHIN_1UK: True,
}


@contextmanager
def usual_settings() -> Iterator[None]:
    """CoolProp's settings are shared by the whole process. A script's own are set aside, and then put back."""
    changed = [(key, usual) for key, usual in _USUAL_SETTINGS.items() if coolprop.get_config_bool(key) != usual]
    for key, usual in changed:
        coolprop.set_config_bool(key, usual)
    try:
        yield
    finally:
        for key, usual in changed:
            coolprop.set_config_bool(key, not usual)


def fluid_names() -> list[str]:
    return coolprop.get_global_param_string("FluidsList").split(
        coolprop.get_config_string(coolprop.LIST_STRING_DELIMITER)
    )


def state_of(fluid: str) -> "AbstractState":
    """A new ``AbstractState`` of a fluid's reference equation. It keeps the reference state that is set now."""
    finish_fluid(coolprop, coolprop.get_fluid_param_string(fluid, "name"))
    return coolprop.AbstractState("HEOS", fluid)
