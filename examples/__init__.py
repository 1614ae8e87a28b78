"""Example cases and scripts, with their data."""

import re
from pathlib import Path

from fumarole.errors import InputError, suggestion
from fumarole.io.files import write_atomically

__all__ = ["names", "path"]

_FOLDER = Path(__file__).parent


def _files() -> dict[str, Path]:
    found = [*sorted(_FOLDER.glob("*.toml")), *sorted(_FOLDER.glob("[!_]*.py"))]
    found += sorted(_FOLDER.glob("layouts/[!_]*.py"))
    return {file.stem: file for file in found}


def names() -> list[str]:
    return list(_files())


def path(name: str) -> Path:
    """The file of an example, for :func:`fumarole.load`."""
    if (found := _files().get(name.removesuffix(".toml").removesuffix(".py"))) is None:
        raise InputError(f"There is no example '{name}'. {suggestion(name, names())}")
    return found


def title(name: str) -> str:
    """The first line of its opening comment."""
    return path(name).read_text(encoding="utf-8").splitlines()[0].strip('#" ')


def copy(name: str, folder: Path) -> list[Path]:
    """Copy an example and the tables that it names. A file that has been changed is never overwritten."""
    source = path(name)
    tables = re.findall(r'"(\w+\.csv)"', source.read_text(encoding="utf-8"))
    texts = {folder / file: source.with_name(file).read_text(encoding="utf-8") for file in (source.name, *tables)}
    for target, text in texts.items():
        if target.exists() and (target.is_dir() or target.read_text(encoding="utf-8", errors="replace") != text):
            raise InputError(f"{target} exists and differs from the example. Move it away first.")
    for target, text in texts.items():
        write_atomically(target, text)
    return list(texts)
