"""The shortcuts that make the libraries quick to import. All of fumarole's meddling with imports is in this file.

- Pyomo imports parts of SciPy in case they are wanted. It is shown blank modules, and SciPy loads each on first use.
- The garbage collector rests, since nothing that an import makes is garbage.
- CoolProp builds saturation curves ("superancillaries") for all of its fluids, which takes longer than most runs. It is
  imported with its switch for leaving them out, and each fluid is loaded again, whole, when it is first used. Anyone
  else who imports CoolProp, before or after, gets every fluid whole.

No result depends on them. Set the environment variable ``FUMAROLE_PLAIN_IMPORTS=1`` to turn them all off.
"""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from fumarole.interrupts import checkpoint, holding_interrupts

_SPARE = ("scipy.integrate", "scipy.spatial", "scipy.stats")
_STAGES = ("pyomo.environ", "pint", "pandas", "idaes.core", "fumarole.fluid_library")  # Ctrl-C waits for only one
_NO_CURVES = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"
_unfinished: set[str] = set()  # the fluids that still lack their saturation curves


def _is_plain() -> bool:
    return os.environ.get("FUMAROLE_PLAIN_IMPORTS", "") not in ("", "0")


@contextmanager
def importing_models() -> Iterator[None]:
    """Put this around an import that may be the first to need Pyomo. Leaving it out only costs time."""
    with _without_collection(), holding_interrupts():  # a package that was half imported fails when imported again
        if "pyomo" not in sys.modules and not _is_plain():
            _import_pyomo()
        for name in _STAGES:
            checkpoint()
            import_module(name)
        yield


@contextmanager
def _without_collection() -> Iterator[None]:
    if _is_plain():
        yield
        return
    was_collecting, known = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > known and not gc.get_freeze_count():
            gc.freeze()  # there and back moves everything to the oldest generation, without a look at it
            gc.unfreeze()
        if was_collecting:
            gc.enable()


def _import_pyomo() -> None:
    import_module("scipy")
    blanks = {name: ModuleType(name) for name in _SPARE if name not in sys.modules}
    sys.modules.update(blanks)
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name in blanks:
            del sys.modules[name]


def import_coolprop() -> ModuleType:
    """``CoolProp.CoolProp``. Call :func:`finish_fluid` before making a state of any fluid."""
    is_taken = "CoolProp" in sys.modules or _NO_CURVES in os.environ  # by a script, with its own wishes
    if _is_plain() or is_taken or os.name != "posix" or sys.__stdout__ is None:
        return import_module("CoolProp.CoolProp")
    with _without_curves():
        library = import_module("CoolProp.CoolProp")
        _unfinished.update(library.FluidsList())
    del sys.modules["CoolProp"]
    submodules = {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith("CoolProp.")}
    sys.meta_path.insert(0, _OtherImporters(library, submodules))
    return library


def finish_fluid(coolprop: ModuleType, fluid: str) -> None:
    """Build a fluid's saturation curves if they were left out, by loading it again from its own data."""
    if fluid in _unfinished:
        _unfinished.remove(fluid)
        was = coolprop.get_config_bool(coolprop.OVERWRITE_FLUIDS)
        coolprop.set_config_bool(coolprop.OVERWRITE_FLUIDS, True)
        try:
            coolprop.add_fluids_as_JSON("HEOS", coolprop.get_fluid_param_string(fluid, "JSON"))
        finally:
            coolprop.set_config_bool(coolprop.OVERWRITE_FLUIDS, was)


class _OtherImporters:
    """An import hook that finds nothing. It only finishes every fluid before anyone else gets CoolProp."""

    def __init__(self, library: ModuleType, submodules: dict[str, ModuleType]) -> None:
        self._library, self._submodules = library, submodules

    def find_spec(self, name: str, *details: object) -> None:
        if name == "CoolProp" and self._submodules:
            for fluid in sorted(_unfinished):
                finish_fluid(self._library, fluid)
            sys.modules.update(self._submodules)  # a compiled module cannot be started twice
            self._submodules = {}


@contextmanager
def _without_curves() -> Iterator[None]:
    """CoolProp announces its switch on the C library's standard output, where it would spoil our JSON."""
    flush, kept = ctypes.CDLL(None).fflush, os.dup(1)
    flush(None)
    os.environ[_NO_CURVES] = "1"
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
            yield
    finally:
        del os.environ[_NO_CURVES]
        flush(None)
        os.dup2(kept, 1)
        os.close(kept)
