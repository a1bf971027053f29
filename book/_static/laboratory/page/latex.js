// Write an equation in the book's notation. The twin of rbc/model/latex.py.
// Only the parser's names and numbers reach the TeX, so a reader's text cannot be a command.
((lab) => {
  const GREEK = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon " +
    "phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
  ).split(" ");
  const RELATIONS = { "<": "\\lt", ">": "\\gt", "<=": "\\le", ">=": "\\ge", "==": "=", "!=": "\\ne" };
  const LOOSE = { exp: "\\exp", log: "\\ln", log10: "\\log_{10}" };
  const isLetter = (text) => GREEK.includes(text) || text.length === 1;
  const signed = (shift) => (shift < 0 ? shift : `+${shift}`);
  const bracketed = (text) => `\\left(${text}\\right)`;

  function word(text) {
    if (GREEK.includes(text)) return `\\${text} `;
    return text.length === 1 && text !== "_" ? text : `\\mathit{${text.replaceAll("_", "\\_")}}`;
  }

  // What follows an underscore is a subscript on a parameter, but a superscript on a variable.
  function symbol(name, accent, variable) {
    const [, unmarked = name, mark] = /^(.+?)_?(bar|hat|star)$/.exec(name) ?? [];
    const [stem, ...rest] = (variable ? unmarked : unmarked.replace(/^([A-Za-z]+)(?=\d+$)/, "$1_")).split("_");
    let text = word(stem);
    for (const over of [mark, accent].filter((kind) => ["bar", "hat"].includes(kind))) {
      text = `\\${isLetter(stem) ? over : { bar: "overline", hat: "widehat" }[over]}{${text}}`;
    }
    const suffix = rest.join("_") && word(rest.join("_"));
    const above = (variable ? suffix : "") + (mark === "star" ? "*" : "");
    return text + (above && `^{${above}}`) + (suffix && !variable ? `_{${suffix}}` : "");
  }

  lab.latex = ({ left, right }, { parameters, shocks, predetermined }) => {
    function atDate(name, shift) {
      const date = shift ? `_{t${signed(shift)}}` : "_t";
      if (!shocks.includes(name) || isLetter(name.split("_")[0])) return symbol(name, "", true) + date;
      return shocks.length === 1
        ? `\\varepsilon${date}`
        : `\\varepsilon^{${word(name.replace(/^eps_?(?=.)/, ""))}}${date}`;
    }

    // Put each divisor under the factor before it: a*b/c*d is a (b/c) d.
    function product({ text, parts }, steady) {
      const groups = [];
      parts.forEach((part, i) => (text[i] === "*" ? groups.push([part]) : groups.at(-1).push(part)));
      const factors = groups.map(([top, ...under], i) => {
        const gap = i === 0 ? "" : top.kind === "number" && !under.length ? " \\cdot " : "\\,";
        if (!under.length) return gap + write(top, steady, top === parts.at(-1) ? ["sum"] : ["sum", "factor"]);
        const bottom = under.map((part) => write(part, steady, under.length > 1 ? ["sum"] : []));
        return `${gap}\\frac{${write(top, steady)}}{${bottom.join("\\,")}}`;
      });
      return factors.join("");
    }

    function write(tree, steady, bracket = []) {
      const { kind, text, parts, shift } = tree;
      const part = (i, inner) => write(parts[i], steady, inner);
      if (bracket.includes(kind)) return bracketed(write(tree, steady));
      if (kind === "number") return text.replace(/[eE]\+?(-?\d+)/, "{\\times}10^{$1}");
      if (kind === "expectation") return `E_{t${signed(shift)}}\\left[${part(0)}\\right]`;
      if (kind === "comparison") return `\\mathbb{1}[${part(0)} ${RELATIONS[text]} ${part(1)}]`;
      if (kind === "name" || kind === "local") {
        if (parameters.includes(text)) return symbol(text, "", false);
        return steady ? symbol(text, "bar", true) : atDate(text, shift);
      }
      if (kind === "sum")
        return parts
          .map((_, i) => `${text[i]} ${part(i, ["sum"])}`)
          .join(" ")
          .replace(/^\+ /, "");
      if (kind === "product") return product(tree, steady);
      if (kind === "power") {
        const base = part(0, ["sum", "product", "power", "call"]);
        return `${base.includes("^") && !base.startsWith("\\left(") ? bracketed(base) : base}^{${part(1)}}`;
      }
      if (text === "steady_state") return write(parts[0], true, ["sum"]);
      if (text === "sqrt") return `\\sqrt{${part(0)}}`;
      if (!LOOSE[text]) return `\\operatorname{${text}}${bracketed(parts.map((_, i) => part(i)).join(", "))}`;
      const tight = text === "exp" || bracket.includes("factor") ? ["name", "number"] : []; // (ln x) y, not ln xy
      return `${LOOSE[text]} ${part(0, ["sum", "product", "power", ...tight])}`;
    }

    const isExpected = ({ text, shift }) =>
      shocks.length && left.kind !== "local" && shift > predetermined.includes(text);
    return [left, right]
      .map((side) => (lab.namesIn(side).some(isExpected) ? `E_t\\left[${write(side)}\\right]` : write(side)))
      .join(" = ");
  };
})(globalThis.rbcLab);
