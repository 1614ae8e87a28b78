"""Execute the notebooks with this Python: ``python docs/run_notebooks.py [--write] [NOTEBOOK]...``.

One fails if a cell raises an error, warns, or shows a path of this machine. ``--write`` stores the outputs.
"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parent / "notebooks"
PRIVATE = (f"{gettempdir()}/", f"{sys.prefix}/", f"{Path.home()}/", f"{FOLDER.parents[1]}/")


def executed(path: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, as_version=4)
    with TemporaryDirectory() as folder:
        client = NotebookClient(notebook, timeout=300, record_timing=False, coalesce_streams=True)
        if sys.platform != "win32":  # so that the kernel opens no port
            client.km = client.create_kernel_manager()
            client.km.transport, client.km.ip = "ipc", f"{folder}/kernel"
        client.execute(cwd=folder)
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        texts = [output.get("text", ""), *(text for kind, text in output.get("data", {}).items() if "text/" in kind)]
        if output.get("name") == "stderr" or any(private in text for private in PRIVATE for text in texts):
            sys.exit(f"{path.name} printed a warning or a path:\n{''.join(texts)}")
    notebook.metadata.language_info = {"name": "python"}
    return notebook


if __name__ == "__main__":
    named = [Path(argument) for argument in sys.argv[1:] if argument != "--write"]
    for path in named or sorted(FOLDER.glob("*.ipynb")):
        began, notebook = time.perf_counter(), executed(path)
        print(f"{path.name}: {time.perf_counter() - began:.0f} s", flush=True)
        if "--write" in sys.argv:
            nbformat.write(notebook, path)
