// An experiment is all that the reader has typed or chosen, as text. docs/laboratory.md lists its fields.
((lab) => {
  const words = (text) => text.split(/[\s,]+/).filter(Boolean);
  const isBlank = ([, text]) => !text.trim();
  const valueOf = (text) => (lab.isNumber(text.trim()) ? Number(text) : text);

  function fromEconomy(name) {
    const { equations, parameters, shocks, bounds, predetermined, levels, order, guess } = lab.economies[name].model;
    const rows = (values) =>
      Object.entries(values).map(([key, value]) => [
        key,
        `${value}`,
        typeof value === "number" ? `${value}` : "",
        bounds[key] ?? "",
      ]);
    const model = {
      equations: Object.entries(equations),
      parameters: rows(parameters),
      shocks: rows(shocks),
      predetermined: predetermined.join(", "),
      levels: levels?.length === 0 ? "none" : [levels ?? []].flat().join(", "),
      order: order.join(", "),
      guess: Object.entries(guess)
        .map((pair) => pair.join(" = "))
        .join(", "),
    };
    return { ...fromNothing(), economy: name, model, baseline: structuredClone(model) };
  }

  function fromNothing() {
    const model = {
      equations: [["1", ""]],
      parameters: [],
      shocks: [],
      predetermined: "",
      levels: "",
      order: "",
      guess: "",
    };
    return { economy: "", model, baseline: null, shock: "", periods: 40, shown: [] };
  }

  function byName(rows, kind, read) {
    const found = new Map();
    for (const [typed, text] of rows) {
      const name = typed.trim();
      const about = { [kind === "equation" ? kind : "parameter"]: name };
      if (found.has(name)) lab.fail("EquationError", `Two ${kind}s are named ${lab.quote(name)}. Rename one.`, about);
      found.set(name, read(text));
    }
    return found;
  }

  function readGuess(text) {
    const entries = text.split(/[,;\n]/).filter((entry) => entry.trim());
    return entries.map((entry) => {
      const [name, value = "", more] = entry.split("=").map((part) => part.trim());
      if (!lab.isNumber(value) || more !== undefined) {
        const where = lab.quote(entry.trim().slice(0, 25));
        const message = `Cannot read the guess at ${where}. Write it as in K = 12, H = 0.3.`;
        lab.fail("SteadyStateError", message, { argument: "guess" });
      }
      return [name, Number(value)];
    });
  }

  // The arguments of rbcLab.solve. A row with no name or no equation is still being written, and is left out.
  function argumentsOf(model) {
    const [parameterRows, shockRows] = [model.parameters, model.shocks].map((rows) =>
      rows.filter(([name]) => name.trim()),
    );
    const equations = byName(
      model.equations.filter((row) => !isBlank(row)),
      "equation",
      String,
    );
    const [parameters, shocks] = [byName(parameterRows, "parameter", valueOf), byName(shockRows, "shock", valueOf)];
    const column = (k, read) =>
      new Map(parameterRows.filter((row) => row[k]).map((row) => [row[0].trim(), read(row[k])]));

    // As in Model.replace, what was said of a variable goes when the variable goes.
    const texts = [...equations.values()];
    const locals = texts.map((text) => /^\s*#\s*([^\s=]+)/.exec(text)?.[1]);
    const mentioned = new Set(texts.flatMap(lab.wordsIn));
    const survives = (name) =>
      mentioned.has(name) && !parameters.has(name) && !shocks.has(name) && !locals.includes(name);
    const isKept = (name) => survives(name) || !words(model.order).includes(name);
    const levels = model.levels.trim();
    return {
      equations,
      parameters,
      shocks,
      bounds: column(3, String),
      earlier: column(2, Number),
      predetermined: words(model.predetermined).filter(isKept),
      levels: levels === "all" ? levels : levels === "none" ? [] : levels ? words(levels).filter(isKept) : null,
      order: words(model.order).filter(survives),
      guess: new Map(readGuess(model.guess).filter(([name]) => isKept(name))),
    };
  }

  // Solve a model, and return whichever there is of its arguments, solution, moments and error.
  function outcomeOf(model) {
    const outcome = {};
    try {
      outcome.given = argumentsOf(model);
      if (!outcome.given.equations.size) return outcome;
      outcome.solution = lab.solve(outcome.given);
      outcome.moments = new Map(Object.entries(outcome.solution.moments()));
    } catch (error) {
      if (!error.refusal) console.error(error);
      outcome.error = error;
    }
    return outcome;
  }

  // Equations can have a solution that the economy rules out, such as one with a negative nominal interest rate.
  function limitsPassed({ economy }, { parameters }) {
    const passed = (lab.economies[economy]?.limits ?? []).filter(
      ({ parameter, edge, side }) => side * (parameters[parameter] - edge) >= 0,
    );
    return passed.map(
      ({ parameter, edge, side, example, reason }) =>
        `With all else unchanged, rbc.models refuses ${parameter} ${side > 0 ? "above" : "below"} ` +
        `${lab.general(edge, 4)}, so this solution of its equations may mean nothing. ` +
        `At ${lab.general(example, 4)} it says: ${reason}`,
    );
  }

  Object.assign(lab, { limitsPassed, fromEconomy, fromNothing, argumentsOf, outcomeOf });
})(globalThis.rbcLab);
