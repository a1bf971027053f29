"""Load the functions that a chapter defines, so that tests check the code that the page shows."""

import ast
import json
from pathlib import Path
from types import SimpleNamespace

BOOK = Path(__file__).parent.parent / "book"


def functions_of(chapter):
    """Run a notebook's imports and definitions, and nothing else. A function that reads a global will not work."""
    cells = json.loads((BOOK / f"{chapter}.ipynb").read_text("utf-8"))["cells"]
    code = ast.parse("\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"))
    code.body = [node for node in code.body if isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef)]
    names = {}
    exec(compile(code, chapter, "exec"), names)
    return SimpleNamespace(**names)
