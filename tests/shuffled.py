"""Build a flowsheet with its units, and then its connections, in a random order."""

import random
from unittest import mock

import fumarole
from fumarole.units import Unit


def shuffled(build, seed, *arguments, **options):
    """The model of ``build``, a function that calls ``connect`` by that name. Nothing else about it changes."""
    chance, connections = random.Random(seed), []
    with mock.patch.dict(build.__globals__, connect=lambda *ports: connections.append(ports)):
        model = build(*arguments, **options)
    fs = model.fs
    blocks = [(name, block) for name, block in fs.component_map().items() if isinstance(block, Unit)]
    for name, block in chance.sample(blocks, len(blocks)):
        fs.del_component(block)
        fs.add_component(name, block)
    for ports in chance.sample(connections, len(connections)):
        fumarole.connect(*ports)
    return model
