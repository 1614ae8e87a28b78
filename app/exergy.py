"""Where the exergy of a plant's resource goes."""

from collections import defaultdict
from dataclasses import dataclass

from fumarole import defaults
from fumarole import quantities as q
from fumarole.app.scene import Scene
from fumarole.app.states import fluid_of, state_of
from fumarole.properties.exergy import exergy


@dataclass(frozen=True)
class Balance:
    """In kW. The supply equals the products and the losses together."""

    dead_temperature: q.Figure
    supply: float
    products: dict[str, float]
    losses: dict[str, float]  # largest first


def balance(scene: Scene) -> Balance:
    """A unit loses the exergy and power that enter it, less those that leave. So do streams that leave the plant.

    The supply is what comes from wells and sources, or what the fluid gains underground or in an outside heater.
    """
    coolants = _coolants(scene)
    dead = _dead_state(scene, coolants)
    carried = {
        stream: scene.value(stream, "flow") * exergy(fluid_of(scene, stream), state_of(scene, stream), *dead) / 1e3
        for stream in scene.fluids
    }
    supply, products, losses = 0.0, {"net_power": 0.0, "heat": 0.0}, defaultdict[str, float](float)

    def leave(stream: str, name: str, amount: float) -> None:
        """What a coolant takes away is counted less what it brought."""
        cooled = coolants.get(stream)
        if cooled and "heat_delivered" in scene.equipment.get(cooled, ()):
            products["heat"] += amount
        else:
            losses[f"coolant of {cooled}" if cooled else name] += amount

    for stream, amount in carried.items():
        origin, destination = (scene.nodes.get(ends.get(stream, "")) for ends in (scene.origins, scene.destinations))
        if origin is None or not origin.inlets:
            if stream in coolants:
                leave(stream, "", -amount)
            else:
                supply += amount
        if destination is None:
            leave(stream, f"{stream} (leaves)", amount)
    for name, node in scene.nodes.items():
        power = scene.figure(name, "generation") - scene.figure(name, "consumption")
        drop = sum(carried[s] for s in node.inlets.values()) - sum(carried[s] for s in node.outlets.values())
        products["net_power"] += power
        if node.underground or (node.kind == "Heater" and drop < 0):
            supply -= drop
        elif "heat_delivered" in scene.equipment.get(name, ()) and len(node.inlets) == 1:
            products["heat"] += drop
        elif node.inlets or power:
            losses[name] += drop - power
    if products["net_power"] < 0:  # as for the pumps of a heat plant
        supply -= products.pop("net_power")
    ordered = dict(sorted(losses.items(), key=lambda item: -item[1]))
    return Balance(q.TEMPERATURE.figure(dead[0]), supply, {k: v for k, v in products.items() if v}, ordered)


def _coolants(scene: Scene) -> dict[str, str]:
    """The streams of each circuit that only passes through to take heat away, with the unit that warms it."""
    found: dict[str, str] = {}
    for name in scene.nodes:
        if len(sides := scene.sides(name)) == 2:
            circuit = scene.circuit(sides[1][0])
            units = {scene.destinations[stream] for stream in circuit if stream in scene.destinations}
            is_working = any(scene.figure(unit, "generation") or scene.nodes[unit].underground for unit in units)
            if not is_working and sides[0][0] not in circuit:
                found |= dict.fromkeys(circuit, name)
    return found


def _dead_state(scene: Scene, coolants: dict[str, str]) -> tuple[float, float]:
    """The coldest sink at hand: the air, its wet bulb if there is a tower, or water that is drawn in for cooling."""
    air = next((name for name, figures in scene.equipment.items() if "wet_bulb" in figures), None)
    temperature, pressure = defaults.AIR_TEMPERATURE, defaults.AIR_PRESSURE
    if air is not None:
        is_wet = any("evaporation" in figures for figures in scene.equipment.values())
        temperature = scene.figure(air, "wet_bulb" if is_wet else "temperature") + q.ZERO_CELSIUS
        pressure = scene.figure(air, "pressure") * q.PRESSURE.factor
    sources = {stream for stream, unit in scene.origins.items() if scene.nodes[unit].kind == "Source"}
    drawn = [scene.value(stream, "temperature") + q.ZERO_CELSIUS for stream in sources | set(coolants)]
    return min([temperature, *drawn]), pressure
