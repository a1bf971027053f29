"""Write the book's sources to a reader's folder."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent


def copy_book(target: Path) -> tuple[list[Path], list[Path]]:
    """Copy each file that `target` lacks. Return the paths written, and those kept because they were there."""
    root = PACKAGE / "_sources" if (PACKAGE / "_sources").is_dir() else PACKAGE.parent  # a wheel, or a checkout
    found = (path.relative_to(root) for path in sorted((root / "book").rglob("*")) if path.is_file())
    names = [Path("_config.yml"), Path("_toc.yml"), *(n for n in found if not any(p[0] == "." for p in n.parts))]
    written, kept = [], []
    for name in names:
        destination = target / name
        destination.parent.mkdir(parents=True, exist_ok=True)
        content = (root / name).read_bytes()
        try:
            with destination.open("xb") as file:
                file.write(content)
            written.append(destination)
        except FileExistsError:
            kept.append(destination)
    return written, kept
