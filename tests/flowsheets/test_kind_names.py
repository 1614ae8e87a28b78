"""The word that chooses a kind or a cost method is written only in that kind's own files."""

import ast
import re
import sys
from importlib.util import find_spec
from pathlib import Path

import fumarole
from fumarole.flowsheets.case import kinds

PACKAGES = ("app", "costing", "flowsheets", "properties", "studies", "units")
# These name a fluid, a port or a table too, so they count only where they stand beside a key that chooses.
ORDINARY = {"air", "brine", "equipment", "heat", "ideal", "reservoir", "steam", "water"}
PROSE = ORDINARY | {"binary", "flash", "steamfield"}  # which a sentence may use in their everyday sense
CHOOSERS = ("kind", "method", "model", "usual_cooling", "usual_costing")

# A published curve lists the plants that it has, by the words of plant.kind.
CURVES = ["flowsheets/case/kinds/whole_plant.py", "flowsheets/plants/correlations.py"]
CURVES += [f"flowsheets/case/kinds/{name}.py" for name in ("battye", "beckers", "getem")]
# GETEM and Battye's estimator share their key plant_prices, whose values are "getem" and "equipment".
WHOLE_PLANTS = ["costing/whole_plants.py", "flowsheets/case/kinds/whole_plant.py"]
ALSO_OWN = {
    "binary": [*CURVES, "units/correlations/effectiveness.py"],
    "flash": [*CURVES, "units/correlations/effectiveness.py"],
    "co2_turbine": CURVES,
    "heat": CURVES,
    "getem": WHOLE_PLANTS,
    "equipment": WHOLE_PLANTS,
}


def sources():
    """The source of each module, by its path within the package. It may be installed, or mapped from folders."""
    core = Path(fumarole.__file__).parent
    found = {path.relative_to(core).as_posix(): path for path in core.rglob("*.py")}
    for name in PACKAGES:
        folder = Path(find_spec(f"fumarole.{name}").origin).parent
        found |= {path.relative_to(folder.parent).as_posix(): path for path in folder.rglob("*.py")}
    return {name: path.read_text(encoding="utf-8") for name, path in found.items() if not name.startswith("examples/")}


def homes():
    """For each of fumarole's own kinds, the name of its file, which its section and its cost block have too."""
    found = {}
    for table, forms in kinds.by_table().items():
        for name, kind in forms.items() if table != "finance" else ():
            if kind not in kinds.added():
                found.setdefault(name, []).append(Path(sys.modules[kind.__module__].__file__).name)
    return found


def is_chooser(node):
    word = getattr(node, "attr", None) or getattr(node, "id", None) or getattr(node, "value", None)
    return isinstance(word, str) and word.rpartition(".")[2] in CHOOSERS


def named(source, names):
    """Each line and name where the code, and not a docstring, spells a kind."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    chosen = []
    for node in nodes:
        if isinstance(node, ast.Dict):
            chosen += [value for key, value in zip(node.keys, node.values, strict=True) if is_chooser(key)]
        elif isinstance(node, ast.Compare) and any(map(is_chooser, ast.walk(node.left))):
            chosen += node.comparators
        elif isinstance(node, ast.Assign) and any(map(is_chooser, node.targets)):
            chosen.append(node.value)
    beside_a_key = {id(part) for node in chosen for part in [node, *getattr(node, "elts", [])]}
    anywhere, after_a_key = "|".join(set(names) - PROSE), "|".join(names)
    pattern = re.compile(rf'(?<![\w.])({anywhere})\b(?!\.\w)|(?:kind|method|model)(?: =)? "({after_a_key})"')
    for node in nodes:
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in docstrings:
            if node.value in names and (node.value not in ORDINARY or id(node) in beside_a_key):
                yield node.lineno, node.value
            else:
                yield from ((node.lineno, match[1] or match[2]) for match in pattern.finditer(node.value))


def test_no_kind_or_cost_method_is_named_outside_its_own_files():
    own = homes()
    strays = [
        f"{path}:{line}: {name}"
        for path, source in sources().items()
        for line, name in named(source, own)
        if Path(path).name not in own[name] and path not in ALSO_OWN.get(name, ())
    ]
    assert strays == []


def test_a_switch_a_table_and_a_message_would_each_be_noticed():
    source = """
if spec.resource.kind in ("brine", "steam"): case = {"kind": "air"}
fault = 'Give plant.kind = "flash", or a wet_tower.'
port, note = "steam", "A binary plant takes the brine."
"""
    found = sorted(named(source, homes()))
    assert found == [(2, "air"), (2, "brine"), (2, "steam"), (3, "flash"), (3, "wet_tower")]
