"""Run a chapter's code without showing anything, so that tests check the code that the page shows."""

import ast
import contextlib
import io
import json
from pathlib import Path
from types import SimpleNamespace

BOOK = Path(__file__).parent.parent / "book"


def functions_of(chapter):
    """Run a notebook's imports and definitions, and nothing else. A function that reads a global will not work."""
    kept = ast.Import | ast.ImportFrom | ast.FunctionDef | ast.ClassDef
    return _run(chapter, lambda _, node: isinstance(node, kept))


def names_in(chapter):
    """Run everything but bare expressions, which only display, and hand-drawn figures."""
    return _run(chapter, lambda source, node: "plt.subplots" not in source and not isinstance(node, ast.Expr))


def _run(chapter, wanted):
    cells = json.loads((BOOK / f"{chapter}.ipynb").read_text("utf-8"))["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    module = ast.Module([node for source in sources for node in ast.parse(source).body if wanted(source, node)], [])
    names = {"__name__": __name__}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(compile(module, chapter, "exec"), names)
    return SimpleNamespace(**names)
