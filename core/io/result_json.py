"""Reading a saved result back, and saying what is wrong with a file that is not one."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import tomli_w
from pydantic import ConfigDict, TypeAdapter, ValidationError

from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.io.files import read_text
from fumarole.io.nesting import check_depth, too_deep
from fumarole.result import FORMAT, Result

_MOST_BYTES = 100_000_000
_OF_A_STREAM = {"flow": q.MASS_FLOW, "pressure": q.PRESSURE, "temperature": q.TEMPERATURE, "enthalpy": q.ENTHALPY}
_OF_A_PERIOD = {"year", "energy", "net", "balance", "present_value"}
_AGAIN = "Save it again with 'fumarole run CASE --report FILE.json'."
_RESULTS = TypeAdapter(list[Result], config=ConfigDict(allow_inf_nan=False))  # a bare dataclass takes no config


def read_result(path: Path) -> Result:
    text = read_text(path, "result", _MOST_BYTES)
    try:
        data = json.loads(text)
    except RecursionError:
        raise too_deep(str(path)) from None
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON, so it is damaged or not a result: {error}. {_AGAIN}") from None
    check_depth(data, str(path))
    _check_format(path, data)
    try:
        (result,) = _RESULTS.validate_json(f"[{text}]", strict=True)
    except ValidationError as error:
        first = error.errors()[0]
        place, found = ".".join(map(str, first["loc"][1:])), f"{first['input']!r:.40}"
        fault = f"{place} is missing" if first["type"] == "missing" else f"{place} = {found}: {first['msg'].lower()}"
        raise InputError(f"{path} is damaged: {fault if place else first['msg']}. {_AGAIN}") from None
    if fault := next(iter(_faults(result)), ""):
        raise InputError(f"{path} is damaged: {fault}. {_AGAIN}")
    return _in_order(_with_towers(result))


def _with_towers(result: Result) -> Result:
    """A file may lack the field ``evaporative``. Its cooling towers are then the units that report evaporation."""
    tables = [result.equipment, *(point.equipment for point in result.points)]
    towers = {
        name: replace(node, evaporative=True)
        for name, node in result.flowsheet.items()
        if node.evaporative is None and any("evaporation" in table.get(name, ()) for table in tables)
    }
    return replace(result, flowsheet=result.flowsheet | towers)


def _in_order(result: Result) -> Result:
    """The result with its keys in their usual order, since a tool that rewrote the file may have sorted them."""

    def led_by(keys: Iterable[str], table: dict[str, q.Figure]) -> dict[str, q.Figure]:
        return {key: table[key] for key in keys if key in table} | table

    return replace(
        result,
        summary=led_by(q.SUMMARY, result.summary),
        sensitivities=dict(sorted(result.sensitivities.items(), key=lambda item: -round(abs(item[1]), 6))),
        cash_flow=[led_by(["year"], row) for row in result.cash_flow],
        lifetime=[led_by(["year"], row) for row in result.lifetime],
    )


def _check_format(path: Path, data: object) -> None:
    if not isinstance(data, dict) or "format" not in data:
        raise InputError(f"{path} has no 'format', so it is not a result of fumarole's. {_AGAIN}")
    if type(found := data["format"]) is int and found > FORMAT:
        raise InputError(f"{path} has format = {found}, but this fumarole reads up to {FORMAT}. Upgrade fumarole.")
    if type(found) is not int or found != FORMAT:
        raise InputError(f"{path} has format = {json.dumps(found):.40}, but a result has format = {FORMAT}. {_AGAIN}")
    if not {"status", "streams"} & set(data):
        raise InputError(f"{path} is not the result of one case. Studies and comparisons cannot be reopened.")


def _faults(result: Result) -> Iterator[str]:
    """What is wrong with a loaded result beyond its types, that would break printing or plotting."""
    if result.status not in ("optimal", "solved"):
        yield f"status = {result.status!r:.40} is neither 'optimal' nor 'solved'"
    for table in (result.streams, *(point.streams for point in result.points)):
        for name, figures in table.items():
            for key, kind in _OF_A_STREAM.items():
                if key not in figures or figures[key].unit != kind.unit:
                    yield f"the stream {name} has no {key} in {kind.unit}"
    for name, node in result.flowsheet.items():
        ports = (port for port in node.inlets | node.outlets if port not in node.fluids)
        yield from (f"flowsheet.{name} has no fluid at {port}" for port in ports)
    for streams in [point.streams for point in result.points] or [result.streams]:
        running = {stream.rsplit(".", 2)[0] for stream in streams}  # a plan's points leave out its temporary plants
        for name, node in result.flowsheet.items():
            if not (result.plants and result.points) or name.rpartition(".")[0] in running:
                for stream in (s for s in (*node.inlets.values(), *node.outlets.values()) if s not in streams):
                    yield f"flowsheet.{name} names the stream {stream}, which is missing"
    for name, rows, keys in (("cash_flow", result.cash_flow, _OF_A_PERIOD), ("lifetime", result.lifetime, {"year"})):
        for k, row in enumerate(rows):
            yield from (f"{name}.{k}.{key} is missing" for key in sorted(keys.union(rows[0], rows[-1]) - set(row)))
    yield from (f"derivatives.{key} is missing" for key in result.sensitivities if key not in result.derivatives)
    if result.converted:
        yield from (
            f"converted.costs.{k} is missing" for k in result.costs if k not in result.converted.get("costs", ())
        )
    try:
        tomli_w.dumps(result.inputs)
    except TypeError:
        yield "inputs holds a null, which no case can"
    if not isinstance(result.inputs.get("optimize", {}), dict):
        yield "inputs.optimize is not a table"
