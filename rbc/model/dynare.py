"""Write a model as a Dynare .mod file."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from importlib.resources import files
from textwrap import fill

from rbc.model.parser import Node, dated
from rbc.model.structure import Structure


def mod_file(
    structure: Structure, parameters: Mapping[str, float], shocks: Mapping[str, float], steady: Sequence[float]
) -> str:
    """Return declarations, equations, the steady state, and the commands for a first-order solution."""
    names = _legal_names([*structure.variables, *shocks, *parameters])

    def declare(keyword: str, group: Sequence[str]) -> list[str]:
        words = " ".join(names[name] for name in group)
        return [fill(f"{keyword} {words};", 100, subsequent_indent="  ", break_long_words=False)] if group else []

    def write(node: Node, at_rest: bool = False, bracket: Sequence[str] = ()) -> str:
        if node.kind in bracket:
            return f"({write(node, at_rest)})"
        if node.kind == "number":
            return node.text
        if node.kind == "name":
            if not at_rest or node.text in parameters:
                return dated(names[node.text], node.shift)
            return "0" if node.text in shocks else f"steady_state({names[node.text]})"
        if node.kind == "power":
            return "^".join(write(part, at_rest, ("sum", "product", "power")) for part in node.parts)
        if node.text == "steady_state":
            return write(node.parts[0], True, ("sum", "product", "power"))
        if node.kind == "call":
            return f"{node.text}({write(node.parts[0], at_rest)})"
        pairs = zip(node.text, node.parts, strict=True)
        if node.kind == "product":
            return "".join(sign + write(part, at_rest, ("sum", "product")) for sign, part in pairs)[1:]
        text = "".join(f" {sign} {write(part, at_rest, ('sum',))}" for sign, part in pairs)
        return text[1].strip("+") + text[3:]

    header = [
        "// Written by rbc. Dynare reports deviations in levels: divide by the steady state to compare.",
        *(f"// Renamed for Dynare: {_plain(old)} is {new}." for old, new in names.items() if old != new),
    ]
    declarations = [
        *declare("var", structure.variables),
        *declare("predetermined_variables", structure.declaration.predetermined),
        *declare("varexo", list(shocks)),
        *declare("parameters", list(parameters)),
    ]
    equations = [f"  [name='{_plain(e.name)}']\n  {write(e.left)} = {write(e.right)};" for e in structure.equations]
    levels = [f"  {names[name]} = {value!r};" for name, value in zip(structure.variables, steady, strict=True)]
    blocks = [
        header,
        declarations,
        [f"{names[name]} = {value!r};" for name, value in parameters.items()],
        ["model;", *equations, "end;"],
        ["initval;", *levels, "end;", "steady;", "check;"],
    ]
    if shocks:
        blocks.append(["shocks;", *(f"  var {names[name]}; stderr {sd!r};" for name, sd in shocks.items()), "end;"])
        blocks.append(["stoch_simul(order=1, irf=100, nograph);"])
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _legal_names(names: Sequence[str]) -> dict[str, str]:
    """Spell out letters beyond ASCII, and add an underscore to a name that is reserved or taken."""
    reserved = set(files("rbc.model").joinpath("dynare_words.txt").read_text("ascii").partition("\n")[2].split())
    taken = set(names)
    legal: dict[str, str] = {}
    for name in names:
        new = "".join(map(_spelt, name))
        new = re.sub(r"^(?=AUX_|MULT_|[\d_])", "x", new)  # Dynare names its own extra variables AUX_... and MULT_...
        while new.lower() in reserved or (new != name and new in taken):
            new += "_"
        taken.add(legal.setdefault(name, new))
    return legal


def _spelt(letter: str) -> str:
    bare = unicodedata.normalize("NFKD", letter)[0]
    if bare.isascii() and re.fullmatch(r"\w", bare):
        return bare
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(bare, ""))
    if greek is None:
        return f"u{ord(letter):x}"
    word = greek[2].lower().replace("lamda", "lambda")
    return word if greek[1] == "SMALL" else word.title()


def _plain(text: str) -> str:
    """Keep a label from ending its quotes or its line, and from reaching Dynare's macro processor."""
    return re.sub(r"[^\w .,:()+-]", " ", text)
