// Read an equation into a tree. Nothing is evaluated. The twin of rbc/model/parser.py.
((lab) => {
  const { fail, quote, SIGNATURES } = lab;
  const SYNONYMS = new Map(Object.entries({ ln: "log", STEADY_STATE: "steady_state" }));
  const FUNCTIONS = new Set([...SIGNATURES.map((signature) => signature.split(" ")[0]), ...SYNONYMS.keys()]);
  const RESERVED = new Set(["exp", "log", "log10", "sqrt", "steady_state", ...SYNONYMS.keys()]);
  const COMPARISONS = ["<", ">", "<=", ">=", "==", "!="];
  const [MAX_LENGTH, MAX_NESTING, MAX_FACTORS, MAX_SHIFT] = [20000, 50, 200, 200];
  const NAME = String.raw`_?[\p{L}\p{Nl}\p{No}][\p{L}\p{N}_]*`;
  const NUMBER = String.raw`(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?`;
  const TOKEN = new RegExp(String.raw`${NUMBER}|${NAME}|\*\*|[<>=!]=|\S`, "gu");
  const [WHOLE_NAME, WHOLE_NUMBER] = [new RegExp(`^${NAME}$`, "u"), new RegExp(`^[-+]?${NUMBER}$`)];

  const isName = (text) => WHOLE_NAME.test(text);
  const isNumber = (text) => WHOLE_NUMBER.test(text);
  const node = (kind, text = "", parts = [], shift = 0) => ({ kind, text, parts, shift });
  const walk = (tree) => [tree, ...tree.parts.flatMap(walk)];
  const namesIn = (tree) => walk(tree).filter((part) => part.kind === "name");
  const dated = (name, shift) => (shift ? `${name}(${shift > 0 ? "+" : ""}${shift})` : name);

  // Drop the semicolon and the comments of a line pasted from a .mod file.
  function bare(text) {
    const isPasted = text.includes(";") && text.length <= MAX_LENGTH;
    const plain = isPasted ? text.replace(/\/\/.*|\/\*[^]*?\*\/|(;)\s*%.*/g, "$1 ") : text;
    return plain.trim().replace(/;$/, "").replaceAll("−", "-");
  }

  const wordsIn = (text) => (bare(text).match(TOKEN) ?? []).filter(isName);

  // The words of some equations that no parenthesis follows.
  function undatedWords(texts) {
    return texts.flatMap((text) => {
      const tokens = bare(text).match(TOKEN) ?? [];
      return tokens.filter((token, i) => isName(token) && tokens[i + 1] !== "(");
    });
  }

  // Recursive descent, with a method for each level of precedence.
  class Parser {
    constructor(label, text, own = new Set()) {
      if (text.length > MAX_LENGTH) {
        const [has, limit] = [text.length, MAX_LENGTH].map((count) => count.toLocaleString("en"));
        const cure = "Name a part of it, as in '# part = ...'.";
        fail("EquationError", `Cannot read ${label}: it has ${has} characters, and the limit is ${limit}. ${cure}`);
      }
      Object.assign(this, { label, own, text: bare(text), at: 0, depth: 0 });
      const matches = [...this.text.matchAll(TOKEN)];
      this.tokens = [...matches.map(([token]) => (token === "**" ? "^" : token)), ""];
      this.starts = matches.map((match) => match.index);
    }

    get next() {
      return this.tokens[this.at];
    }

    sees(...tokens) {
      return tokens.includes(this.next);
    }

    take() {
      return this.tokens[this.at++];
    }

    fail(problem) {
      const start = this.starts[this.at];
      const where = this.next ? `at ${quote(this.text.slice(start, start + 25))}` : "at its end";
      fail("EquationError", `Cannot read ${this.label} ${where}: ${problem}.`);
    }

    expect(token) {
      if (this.sees(token)) return this.take();
      if (this.sees("=", ...COMPARISONS)) this.fail("an equation has one '=', outside all parentheses");
      if (["E", "Et", "E_t"].includes(this.tokens[this.at - 1]))
        this.fail("expectations are implied, so write x(+1) alone");
      if (this.sees("", ")")) this.fail("the parentheses do not match");
      if (/^[(\p{L}\p{N}]/u.test(this.next)) this.fail("an operator is missing. Write multiplication as *");
      return this.refuseSymbol();
    }

    refuseSymbol() {
      this.fail(
        `${quote(this.next)} is not allowed here. An equation is not Python code: it holds numbers, names, ` +
          "dates such as K(+1), the operators + - * / ^, parentheses, and functions such as exp, log and sqrt",
      );
    }

    equation(name) {
      const isLocal = this.sees("#") && this.take();
      if (isLocal && (!isName(this.next) || this.tokens[this.at + 1] !== "=")) {
        this.fail("write a local as '# name = expression'");
      }
      const left = isLocal ? node("local", this.take()) : this.sum();
      const right = this.sees("=") && this.take() ? this.comparison() : node("number", "0");
      this.expect("");
      return { name, left, right };
    }

    comparison() {
      const left = this.sum();
      return this.sees(...COMPARISONS) ? node("comparison", this.take(), [left, this.sum()]) : left;
    }

    sum() {
      let signs = this.sees("+", "-") ? this.take() : "+";
      const terms = [this.product()];
      while (this.sees("+", "-")) {
        signs += this.take();
        terms.push(this.product());
      }
      return signs === "+" ? terms[0] : node("sum", signs, terms);
    }

    product() {
      let operators = "*";
      const factors = [this.power()];
      while (this.sees("*", "/")) {
        operators += this.take();
        if (operators.endsWith("/") && this.sees("/")) this.fail("to divide write one /, and put a ; before a comment");
        factors.push(this.power());
      }
      if (factors.length > MAX_FACTORS) this.fail(`the limit on a product is ${MAX_FACTORS} factors. Sum the logs`);
      return operators === "*" ? factors[0] : node("product", operators, factors);
    }

    power() {
      const signed = (negative, tree) => (negative ? node("sum", "-", [tree]) : tree);
      const negative = this.negative();
      let tree = this.atom();
      if (this.sees("^")) {
        this.take();
        tree = node("power", "", [tree, signed(this.negative(), this.atom())]);
        if (this.sees("^")) this.fail("a^b^c is ambiguous. Write (a^b)^c or a^(b^c)");
      }
      return signed(negative, tree);
    }

    negative() {
      return this.sees("+", "-") && this.take() === "-";
    }

    atom() {
      if (this.sees("(")) return this.inside(false)[0];
      if (isName(this.next)) return this.word(this.take());
      if (isNumber(this.next)) {
        if (!Number.isFinite(Number(this.next)) || this.next.length > 50)
          this.fail("the number is too large or too long");
        return node("number", this.take());
      }
      if (this.sees("", ...")+-*/^=,")) this.fail("a number or a name is missing");
      return this.refuseSymbol();
    }

    word(name) {
      if (!this.sees("(")) {
        if (RESERVED.has(name)) this.fail(`${name} is a function, and needs an argument in parentheses`);
        return node("name", name);
      }
      const isLaggedName = this.own.has(name) && !RESERVED.has(name) && this.dateAhead();
      if (FUNCTIONS.has(name) && !isLaggedName) return this.call(SYNONYMS.get(name) ?? name);
      const shift = this.date(name);
      if (name.toUpperCase() !== "EXPECTATION" || !this.sees("(")) return node("name", name, [], shift);
      if (shift > 0) this.fail("an expectation is formed earlier, as in EXPECTATION(-1)(x)");
      return node("expectation", "", this.inside(false), shift);
    }

    call(name) {
      const parts = this.inside(true);
      const counts = [1, 2, 3].filter((count) => SIGNATURES.includes(`${name} ${count}`));
      if (!counts.includes(parts.length)) this.fail(`${name} takes ${counts.join(" or ")} argument(s)`);
      return node("call", name, parts);
    }

    inside(several) {
      if (++this.depth > MAX_NESTING) this.fail(`parentheses nest more than ${MAX_NESTING} deep, the limit`);
      this.take();
      const parts = [this.comparison()];
      while (several && this.sees(",") && this.take()) parts.push(this.comparison());
      this.expect(")");
      this.depth--;
      return parts;
    }

    peek() {
      return this.tokens.slice(this.at, this.at + (["+", "-"].includes(this.tokens[this.at + 1]) ? 4 : 3));
    }

    dateAhead() {
      return /^\(([-+]?[0-9]+)\)/.exec(this.peek().join(""))?.[1];
    }

    date(name) {
      const date = this.dateAhead();
      if (!date) {
        this.fail(
          `${name} is not a function, such as exp, log or max, so what follows must be a date, as in ` +
            `${name}(+1) or ${name}(-1). To multiply, write ${name}*(...). Expectations are implied`,
        );
      }
      if (date.length > 9 || Math.abs(date) > MAX_SHIFT)
        this.fail(`the limit on a lead or a lag is ${MAX_SHIFT} periods`);
      this.at += this.peek().length;
      return Number(date);
    }
  }

  // With `sign` among the model's `own` names, sign(-1) is a lag and not a call.
  function parse(name, text, own) {
    return lab.within({ equation: name }, () => new Parser(`equation ${quote(name)}`, text, own).equation(name));
  }

  function expression(label, text) {
    const parser = new Parser(label, text);
    const tree = parser.comparison();
    parser.expect("");
    return tree;
  }

  Object.assign(lab, { FUNCTIONS, RESERVED, COMPARISONS, node });
  Object.assign(lab, { isName, isNumber, walk, namesIn, dated, wordsIn, undatedWords, parse, expression });
})(globalThis.rbcLab);
