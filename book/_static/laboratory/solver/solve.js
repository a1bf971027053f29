// The entry point. It takes what rbc.Model takes, and returns the first-order solution.
//
//   rbcLab.solve({equations, parameters, shocks, predetermined, guess}).irf("a", 0.01, 40)
((lab) => {
  const { fail, listed, number, quote, requireKnown, unknown } = lab;
  const ARGUMENTS = "equations parameters shocks predetermined guess bounds states order levels earlier".split(" ");
  const MAX_PERIODS = 10000;

  // An object or a Map, as a Map: in an object, a name such as "constructor" would mean something already.
  function mapping(argument, value) {
    if (value instanceof Map) return value;
    if (typeof (value ?? {}) !== "object" || Array.isArray(value)) {
      fail("ParameterError", `${argument} must be a dictionary from names to values, not ${quote(value)}.`);
    }
    return new Map(Object.entries(value ?? {}));
  }

  function names(argument, value) {
    const found = [value ?? []].flat();
    if (found.some((name) => typeof name !== "string")) {
      fail("EquationError", `${argument} must be a list of variables' names, not ${quote(value)}.`);
    }
    return found;
  }

  function named(equations) {
    const numbered = Array.isArray(equations) && equations.map((text, i) => [`${i + 1}`, text]);
    const pairs = numbered || (typeof equations === "object" ? [...mapping("equations", equations)] : []);
    if (!pairs.length)
      fail("EquationError", "equations must be a list or a dictionary that holds one string for each equation.");
    for (const [name, text] of pairs) {
      if (typeof text !== "string")
        fail("EquationError", `Equation ${quote(name)} must be text, such as 'Y = K^theta', not ${text}.`);
    }
    return pairs;
  }

  function readGuess(given, variables) {
    const guess = mapping("guess", given);
    requireKnown("SteadyStateError", "guess", "variable", guess.keys(), variables);
    try {
      for (const [name, value] of guess) number(name, value);
    } catch (error) {
      fail("SteadyStateError", `In guess: ${error.message} The parameters may allow no steady state.`, {
        argument: "guess",
      });
    }
    return guess;
  }

  class Solution {
    #rule;

    constructor(rule, facts) {
      this.#rule = rule;
      Object.assign(this, facts);
    }

    #byName(value) {
      return Object.fromEntries(this.variables.map((name, i) => [name, value(i)]));
    }

    // Each variable's response to one innovation, with the impact first.
    irf(shock, size, periods = 100) {
      const known = Object.keys(this.shocks);
      if (!Number.isInteger(periods) || periods < 1)
        fail("ParameterError", `periods must be a whole number, 1 or more, not ${periods}.`);
      if (periods > MAX_PERIODS) lab.decline("ParameterError", `The limit on periods in a page is ${MAX_PERIODS}.`);
      if (!known.length)
        fail("ParameterError", "The model has no shocks to respond to. Add one to an equation and to shocks=.");
      shock ??=
        known.length === 1 ? known[0] : fail("ParameterError", `Name the shock. The model has: ${listed(known)}.`);
      if (!known.includes(shock)) fail("ParameterError", unknown("shock", shock, known));
      const response = lab.respond(this.#rule, known.indexOf(shock), number("size", size ?? this.shocks[shock]));
      const path = lab.range(periods).map(() => response.next().value);
      return this.#byName((i) => path.map((row) => row[i]));
    }

    // Each variable's std, relative_std, correlation and autocorrelation, after the HP filter.
    moments(hp = 1600, relativeTo = this.reference) {
      requireKnown("ParameterError", "moments", "variable", [relativeTo], this.variables);
      const base = this.variables.indexOf(relativeTo);
      const rows = lab.filteredMoments(this.#rule, Object.values(this.shocks), base, number("hp", hp, "(0, 1e12]"));
      return this.#byName((i) => rows[i]);
    }
  }

  // `earlier` holds parameters at which the guess is exact, as Model.replace knows them.
  function solve(given) {
    const stray = [...mapping("The model", given).keys()].find((key) => !ARGUMENTS.includes(key));
    if (stray !== undefined) lab.decline("ParameterError", unknown("argument", stray, ARGUMENTS));
    const equations = named(given?.equations);
    const [definitions, bounds] = [mapping("parameters", given.parameters), mapping("bounds", given.bounds)];
    requireKnown("ParameterError", "bounds", "parameter", bounds.keys(), [...definitions.keys()]);
    const [parameters, shocks] = lab.resolve(definitions, mapping("shocks", given.shocks), bounds);
    const model = lab.declare(equations, {
      parameters: [...parameters.keys()],
      shocks: [...shocks.keys()],
      ...Object.fromEntries(["predetermined", "states", "order"].map((key) => [key, names(key, given[key])])),
    });
    const { variables } = model;
    const levels = given.levels === "all" ? variables : names("levels", given.levels);
    requireKnown("EquationError", "levels", "variable", levels, variables);

    try {
      const before = mapping("earlier", given.earlier);
      const earlier = before.size ? new Map([...parameters, ...before]) : null;
      const { values } = lab.steadyState(model, parameters, readGuess(given.guess, variables), earlier);
      const results = model.formulas.map((formula) => formula.evaluate(lab.atRest(values, parameters)));
      const warnings = [...lab.doubtShocks(model), ...lab.doubtKinks(model, results)];
      const inLevels = variables.filter((name, i) => levels.includes(name) || values[i] === 0);
      const units = variables.map((name, i) => (inLevels.includes(name) ? 1 : values[i]));
      const system = model.system(({ row, k, column }) => results[row].slopes[k] * (units[column] ?? 1));
      const rule = lab.decisionRule(model, system);
      if ((given.levels ?? null) === null) warnings.push(...lab.doubtUnits(model, values, rule, [...shocks.values()]));
      return new Solution(rule, {
        variables: [...variables],
        reference: ["Y", "y"].find((name) => variables.includes(name)) ?? variables[0],
        parameters: Object.fromEntries(parameters),
        shocks: Object.fromEntries(shocks),
        steadyState: Object.fromEntries(variables.map((name, i) => [name, values[i]])),
        states: lab.pick(model.names, model.lagged),
        inLevels,
        warnings,
      });
    } catch (error) {
      // The commonest slip. A beta is doubted only after a failure.
      const beta = parameters.get("beta");
      if (beta > 1) error.message += ` Note that beta = ${lab.general(beta)}: a discount factor must be below one.`;
      throw error;
    }
  }

  lab.solve = solve;
})(globalThis.rbcLab);
