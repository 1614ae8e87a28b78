"""Build a flowsheet with its units, and then its connections, in a random order."""

import random
from unittest import mock

import pyomo.environ as pyo

import fumarole
from fumarole.units import Unit


def shuffled(build, seed, *arguments, **options):
    """The model of ``build``, a function that calls ``connect`` by that name. Nothing else about it changes."""
    chance, connections = random.Random(seed), []
    with mock.patch.dict(build.__globals__, connect=lambda *ports: connections.append(ports)):
        model = build(*arguments, **options)
    units = [block for block in model.component_objects(pyo.Block) if isinstance(block, Unit)]
    for unit in chance.sample(units, len(units)):
        while unit is not model.fs:  # and any block that it stands in
            parent, name = unit.parent_block(), unit.local_name
            parent.del_component(unit)
            parent.add_component(name, unit)
            unit = parent
    for ports in chance.sample(connections, len(connections)):
        fumarole.connect(*ports)
    return model
