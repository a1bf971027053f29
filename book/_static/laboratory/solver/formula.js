// Evaluate a parser's tree, with exact slopes by the chain rule. After rbc/model/graph.py and functions.py.
((lab) => {
  const { abs, cos, exp, log, sin, sqrt, PI } = Math;
  const MAX_STEPS = 20000; // hundreds of times what the book's longest equation needs
  const [TAIL, TERMS] = [1.5, 120]; // on either side of TAIL, this many terms of erf give fourteen digits
  const bell = (x) => (2 / sqrt(PI)) * exp(-x * x);

  // A series of positive terms near zero, and Laplace's continued fraction in the tails.
  function erf(x) {
    if (abs(x) >= TAIL) return Math.sign(x) * (1 - erfc(abs(x)));
    return x * bell(x) * lab.range(TERMS).reduceRight((series, k) => 1 + (series * 2 * x * x) / (2 * k + 3), 1);
  }

  function erfc(x) {
    if (!(x >= TAIL)) return 1 - erf(x);
    return bell(x) / 2 / lab.range(TERMS).reduceRight((fraction, k) => x + (k + 1) / 2 / fraction, x);
  }

  // The inverse of erfc, by Newton's method on its log, which is concave.
  function erfcinv(p) {
    if (p >= 1) return p === 1 ? 0 : -erfcinv(2 - p);
    return lab.range(12).reduce((x) => x + (log(erfc(x) / p) * erfc(x)) / bell(x), sqrt(-log(p / 2)));
  }

  // Each returns its value, and then its slope in each argument.
  const OPERATIONS = {
    "+": (x, y) => [x + y, 1, 1],
    "-": (x, y) => [x - y, 1, -1],
    "*": (x, y) => [x * y, y, x],
    "/": (x, y) => [x / y, 1 / y, -x / y / y],
    "^": (x, y) => [x ** y, y * x ** (y - 1), x ** y * log(x)],
    "<": (x, y) => [+(x < y)],
    "<=": (x, y) => [+(x <= y)],
    "==": (x, y) => [+(x === y)],
    ">": (x, y) => [+(x > y)],
    ">=": (x, y) => [+(x >= y)],
    "!=": (x, y) => [+(x !== y)],
    max: (x, y) => [Math.max(x, y), +(x >= y), +(x < y)],
    exp: (x) => [exp(x), exp(x)],
    log: (x) => [log(x), 1 / x],
    sqrt: (x) => [sqrt(x), 0.5 / sqrt(x)],
    cbrt: (x) => [Math.cbrt(x), 1 / (3 * Math.cbrt(x) ** 2)],
    sin: (x) => [sin(x), cos(x)],
    cos: (x) => [cos(x), -sin(x)],
    tan: (x) => [Math.tan(x), 1 / cos(x) ** 2],
    asin: (x) => [Math.asin(x), 1 / sqrt(1 - x * x)],
    acos: (x) => [Math.acos(x), -1 / sqrt(1 - x * x)],
    atan: (x) => [Math.atan(x), 1 / (1 + x * x)],
    sinh: (x) => [Math.sinh(x), Math.cosh(x)],
    cosh: (x) => [Math.cosh(x), Math.sinh(x)],
    tanh: (x) => [Math.tanh(x), 1 - Math.tanh(x) ** 2],
    asinh: (x) => [Math.asinh(x), 1 / sqrt(x * x + 1)],
    acosh: (x) => [Math.acosh(x), 1 / sqrt(x * x - 1)],
    atanh: (x) => [Math.atanh(x), 1 / (1 - x * x)],
    erf: (x) => [erf(x), bell(x)],
    erfc: (x) => [erfc(x), -bell(x)],
    ndtri: (x) => [-sqrt(2) * erfcinv(2 * x), sqrt(8) / bell(erfcinv(2 * x))],
  };

  // The other functions, by name and number of arguments.
  const DEFINITIONS = {
    "log10 1": "log(x)/log(10)",
    "abs 1": "max(x, -x)",
    "min 2": "-max(-x, -y)",
    "sign 1": "(x > 0) - (x < 0)",
    "normcdf 1": "erfc(-x/sqrt(2))/2",
    "normcdf 3": "normcdf((x - y)/z)",
    "normpdf 1": `exp(-x^2/2)/sqrt(2*${PI})`,
    "normpdf 3": "normpdf((x - y)/z)/z",
    "norminv 1": "ndtri(x)",
    "norminv 3": "y + z*ndtri(x)",
    "logncdf 1": "normcdf(log(x))",
    "logncdf 3": "normcdf(log(x), y, z)",
  };
  const direct = Object.entries(OPERATIONS).filter(([name]) => /\w/.test(name));
  lab.SIGNATURES = ["steady_state 1", ...Object.keys(DEFINITIONS), ...direct.map(([name, f]) => `${name} ${f.length}`)];

  // A list of steps. Each is a constant, one of the `inputs`, or an operation on two earlier steps.
  // An input is a name and its `shift` in time, which is null inside steady_state() and for the `constants`.
  // `substitute` may give another tree for a name or an expectation.
  lab.Formula = class {
    steps = [{ constant: 0 }];
    inputs = [];
    #known = new Map();

    constructor(tree, constants = [], substitute = () => null) {
      Object.assign(this, { constants, substitute });
      this.root = this.#add(tree, 0);
    }

    get kinks() {
      return this.steps.filter(({ name, moves }) => moves && ["max", ...lab.COMPARISONS].includes(name));
    }

    #push(step) {
      if (this.steps.length > MAX_STEPS) lab.decline("EquationError", "The equations are too long for a page.");
      return this.steps.push(step) - 1;
    }

    #once(key, build) {
      if (!this.#known.has(key)) this.#known.set(key, build());
      return this.#known.get(key);
    }

    #apply(name, a, b = 0, c = 0, count = 0) {
      const definition = DEFINITIONS[`${name} ${count}`];
      if (definition) return this.#add(lab.expression(name, definition), 0, { x: a, y: b, z: c });
      const [first, second] = [this.steps[a], this.steps[b]];
      if (name === "*" && [first.constant, second.constant].includes(0)) return 0;
      const isKnown = "constant" in first && "constant" in second;
      const constant = isKnown && { constant: OPERATIONS[name](first.constant, second.constant)[0] };
      return this.#push(constant || { name, a, b, moves: first.moves || second.moves });
    }

    // Add a tree, dated `ahead` periods on, or at rest if that is null. Return the place of its last step.
    #add(tree, ahead, bound) {
      const { kind, text, parts, shift } = tree;
      const date = ahead === null || text === "steady_state" ? null : ahead + shift;
      if (kind === "number") return this.#push({ constant: Number(text) });
      if (kind === "name" && bound) return bound[text];
      const other = ["name", "expectation"].includes(kind) && this.substitute(tree);
      if (other) return this.#once(`${JSON.stringify(tree)} ${ahead}`, () => this.#add(other, ahead));
      if (kind === "name") return this.#input(text, this.constants.includes(text) ? null : date);
      const places = parts.map((part) => this.#add(part, kind === "expectation" ? ahead : date, bound));
      if (kind === "sum") return places.reduce((sum, place, i) => this.#apply(text[i], sum, place), 0);
      if (kind === "product") return places.reduce((product, place, i) => this.#apply(text[i], product, place));
      if (!["power", "call", "comparison"].includes(kind) || text === "steady_state") return places[0];
      return this.#apply(text || "^", places[0], places[1], places[2], places.length);
    }

    #input(name, shift) {
      return this.#once(`${name} ${shift}`, () => {
        const input = { name, shift, at: this.steps.length };
        this.inputs.push(input);
        return this.#push({ input, moves: shift !== null });
      });
    }

    // The `value`, a slope for each input, and the `size` that the value would have if nothing in it cancelled,
    // which is Wilkinson's running error bound. `values` and `sizes` hold those of every step.
    evaluate(read) {
      const [values, sizes, left, right, weights] = lab.zeros(5, this.steps.length);
      this.steps.forEach(({ name, a, b, input, constant }, i) => {
        const result = name ? OPERATIONS[name](values[a], values[b]) : [constant ?? read(input)];
        [values[i], left[i], right[i]] = [result[0], result[1] ?? 0, result[2] ?? 0];
        const inherited = name ? abs(left[i]) * sizes[a] + (name === "^" ? 0 : abs(right[i]) * sizes[b]) : 0;
        sizes[i] = inherited + ("+-*/".includes(name) ? 0 : abs(values[i]));
      });
      weights[this.root] = 1;
      for (let i = this.root; i > 0; i--) {
        const { name, a, b } = this.steps[i];
        if (!name) continue;
        weights[a] += weights[i] * left[i];
        weights[b] += weights[i] * right[i];
      }
      const slopes = this.inputs.map(({ at }) => weights[at]);
      return { value: values[this.root], size: sizes[this.root], slopes, values, sizes };
    }
  };

  // The Formula for an equation's left side less its right.
  lab.residualOf = ({ name, left, right }, constants, substitute) => {
    const formula = new lab.Formula(lab.node("sum", "+-", [left, right]), constants, substitute);
    const dividesByZero = (step) => step.name === "/" && formula.steps[step.b].constant === 0;
    if (formula.steps.some((step) => !Number.isFinite(step.constant ?? 0) || dividesByZero(step))) {
      const causes = "takes the log or the root of a negative number, or holds a number too large to store";
      lab.fail("EquationError", `Equation ${lab.quote(name)} divides by zero, ${causes}.`, { equation: name });
    }
    return Object.assign(formula, { name });
  };
})(globalThis.rbcLab);
