"""``python -m fumarole``."""

from importlib import import_module

import_module("fumarole.app.cli").main(prog_name="fumarole")
