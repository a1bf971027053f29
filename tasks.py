"""Build, test and open the book: python tasks.py TASK. The first use makes .venv from requirements.txt."""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = Path("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")


def run(tool: str, *arguments: str | Path, inside: Path = VENV) -> None:
    """Run a program of an environment from the project's root, and stop if it fails."""
    path = f"{inside / SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"
    # The matrices are small, so more threads for linear algebra only get in each other's way.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PATH": path, "PYTHONUTF8": "1"}
    status = subprocess.run([inside / SCRIPTS / tool, *arguments], cwd=ROOT, env=environment).returncode
    if status:
        sys.exit(status)


def prepare(environment: Path, requirements: str) -> None:
    """Make an environment with this project in it, unless it was already made from the same requirements."""
    python, stamp = environment / PYTHON, environment / "requirements.sha256"
    wanted = hashlib.sha256((ROOT / requirements).read_bytes() + os.fsencode(ROOT)).hexdigest()
    if python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Preparing {environment.relative_to(ROOT)} from {requirements}. This takes a few minutes.", flush=True)
    if not python.exists() or subprocess.run([python, "-m", "pip", "--version"], capture_output=True).returncode:
        venv.create(environment, with_pip=True, symlinks=os.name != "nt")
    run("python", "-m", "pip", "install", "-q", "--requirement", requirements, "--editable", ".", inside=environment)
    stamp.write_text(wanted)


def setup(_arguments: list[str]) -> None:
    """Prepare .venv, and nothing else."""
    prepare(VENV, "requirements.txt")


def book(arguments: list[str]) -> None:
    """Execute the notebooks and build the site into _build/html."""
    shutil.rmtree(ROOT / "_build" / "html", ignore_errors=True)
    run("jupyter-book", "build", ".", "--all", "--warningiserror", "--keep-going", *arguments)
    print(f"Open this in a browser: {(ROOT / '_build' / 'html' / 'index.html').as_uri()}")


def test(arguments: list[str]) -> None:
    """Run the unit tests, the browser tests and nbval. Further arguments go to pytest."""
    run("python", "-m", "pytest", "--numprocesses=2", "--dist=loadscope", *arguments)


def lab(arguments: list[str]) -> None:
    """Open the chapters in JupyterLab."""
    run("jupyter-lab", "book", *arguments)


def refresh(arguments: list[str]) -> None:
    """Execute the notebooks named, or all of them, and store their outputs."""
    paths = [Path(argument).resolve() for argument in arguments] or sorted((ROOT / "book").glob("*.ipynb"))
    run("python", "-m", "rbc._book.refresh", *paths)


def lint(_arguments: list[str]) -> None:
    """Run ruff on all code and notebooks, and mypy on the source."""
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    run("mypy")


def bench(_arguments: list[str]) -> None:
    """Measure speed beside Dynare, linearsolve and QuantEcon."""
    prepare(VENV / "peers", "benchmarks/requirements.txt")
    run("python", "-m", "benchmarks", VENV / "peers" / PYTHON)


def main() -> None:
    """Run the task named on the command line."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"This book needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    tasks = {task.__name__: task for task in (book, test, lab, setup, refresh, lint, bench)}
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="\n".join(f"{name:9}{task.__doc__}" for name, task in tasks.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("task", choices=tasks)
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    chosen = parser.parse_args()
    try:
        setup([])
        tasks[chosen.task](chosen.arguments)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
