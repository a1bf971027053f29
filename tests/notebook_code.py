"""Run a chapter's code without showing anything, so that tests can examine the models that it declares."""

import ast
import contextlib
import io
import json
from pathlib import Path
from types import SimpleNamespace


def names_in(chapter):
    """Return what the notebook defines. Bare expressions, which only display, and hand-drawn figures are skipped."""
    text = (Path(__file__).parent.parent / "book" / f"{chapter}.ipynb").read_text("utf-8")
    sources = ["".join(cell["source"]) for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    statements = [node for source in sources if "plt.subplots" not in source for node in ast.parse(source).body]
    module = ast.Module([node for node in statements if not isinstance(node, ast.Expr)], [])
    names = {"__name__": chapter}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(compile(module, chapter, "exec"), names)
    return SimpleNamespace(**names)
