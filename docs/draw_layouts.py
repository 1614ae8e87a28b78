"""Redraw the diagrams of the gallery of layouts: ``python docs/draw_layouts.py [NAME]...``."""

import runpy
import sys
from pathlib import Path

import fumarole
from fumarole import examples

FOLDER = Path(__file__).resolve().parent / "images" / "layouts"

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name in sys.argv[1:] or [name for name in examples.names() if examples.path(name).parent.name == "layouts"]:
        script = runpy.run_path(str(examples.path(name)), run_name="__main__")
        fumarole.plot(script["result"], "flowsheet", FOLDER / f"{name}.png")
