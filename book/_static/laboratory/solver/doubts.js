// Say why a model has no solution, or why its solution may mislead. The words are those of rbc/model/search.py,
// solve.py and doubts.py.
((lab) => {
  const { general, listed, namesIn, pick, quote, range, TOLERANCE } = lab;
  // A proportional response above these, for each unit of a shock, tells of a steady state near zero:
  // the first if it also passes 100% at the shock's own size.
  const [LARGE, HUGE] = [100, 1e4];

  lab.doubtSteadyState = (finding, unknowns) =>
    lab.decline("SteadyStateError", `Give a closer guess= of the steady state of ${listed(unknowns, 10)}. ${finding}.`);

  // Name a trend, or else the block at which the search `stopped`. `zero` is the model with every variable at zero.
  lab.refuseSteadyState = ({ block: { model, rows, columns }, errors }, trending, zero) => {
    const names = (places) =>
      listed(
        pick(
          model.variables,
          [...places].sort((i, j) => i - j),
        ),
        10,
      );
    const failing = range(rows.length)
      .filter((i) => errors[i] > TOLERANCE)
      .sort((i, j) => errors[j] - errors[i]);
    const faults = failing
      .slice(0, 3)
      .map(
        (i) =>
          `Equation ${quote(model.formulas[rows[i]].name)} ${
            errors[i] < Infinity
              ? `fails, with a relative error of ${general(errors[i], 2)}.`
              : "or its slope is undefined (a log, a root or a division out of domain)."
          }`,
      )
      .join(" ");
    // Point out a process at zero, where one that scales output should be one.
    const used = (row) => [...new Set(model.terms.filter((t) => t.row === row && t.column >= 0).map((t) => t.name))];
    const [x] = zero.residuals.flatMap((residual, row) => (residual === 0 && used(row).length === 1 ? used(row) : []));
    const message = trending.length
      ? `There is no steady state, because of a trend in ${names(trending)}, which would rise or fall for ever. ` +
        `${faults} Divide trending variables by their trends, or keep only their growth rates. If one does rest at ` +
        "zero, say so in guess=."
      : `No steady state was found for ${names(columns)}. ${faults || "The search ran off to infinity."} Check that ` +
        "the parameters allow one and that trending variables are divided by their trends, or give a closer guess=." +
        (x ? ` Note that ${x} settles at zero: if it should be one, write its process in log(${x}).` : "");
    lab.decline("SteadyStateError", message, { equation: model.formulas[rows[failing[0]]]?.name });
  };

  // With the right count of `stable` roots, it is the rank condition that fails.
  lab.refuseRoots = ({ names, lagged, forward, terms, predetermined }, stable, isBlurred) => {
    const refuse = isBlurred ? lab.decline : lab.fail;
    const [past, future] = [lagged, forward].map((places) => listed(pick(names, places)));
    const cast = `Inherited from the past: ${past}. Forward-looking: ${future}. Usual causes:`;
    const reason =
      stable === lagged.length
        ? "the count of roots is right, but the rank condition fails. An explosive root belongs to a predetermined " +
          "variable that no jump variable can steer."
        : `${stable} stable root(s) for ${lagged.length} predetermined variable(s), where the two counts must match.`;
    if (stable <= lagged.length) {
      refuse(
        "NoStableSolutionError",
        `No solution is stable: ${reason} ${cast} a persistence above one, a debt that ` +
          "nothing stabilises, or a variable dated a period too early (a jump variable in predetermined=, or K(-1) " +
          "together with it).",
      );
    }
    const { name, shift } = terms.find((term) => predetermined.includes(term.name) && term.shift > 1) ?? {};
    const timeToBuild = !name
      ? ""
      : ` Only ${name}(+1) is known today, not ${lab.dated(name, shift)}: for time to ` +
        `build, date the equation back until it sets ${name}(+1).`;
    refuse(
      "IndeterminacyError",
      `The equilibrium is not unique: ${reason}${timeToBuild} ${cast} a stock written ` +
        "K(+1) but missing from predetermined=, a shock process written with a lead, or parameters at which beliefs " +
        "fulfil themselves, such as a policy rule that reacts too weakly or the wrong way.",
    );
  };

  // Each of the three doubts returns a list of warnings.
  function doubtShocks({ shocks, terms }) {
    const names = shocks.filter((name) => {
      const dates = terms.filter((term) => term.name === name && term.shift !== null);
      return dates.length && dates.every(({ shift }) => shift > 0);
    });
    if (!names.length) return [];
    return [
      `${listed(names)} appears only with a lead. A future shock is expected to be zero, so to first order it does ` +
        `nothing. Date the process a period back: for the book's z(+1) = gamma*z + ${names[0]}(+1), ` +
        `write z = gamma*z(-1) + ${names[0]}.`,
    ];
  }

  // Say that one branch of each kink is ignored, and refuse on the kink.
  function doubtKinks({ formulas }, results) {
    const equations = results.flatMap(({ values, sizes }, row) => {
      const { name: equation, kinks } = formulas[row];
      if (kinks.some(({ a, b }) => Math.abs(values[a] - values[b]) <= TOLERANCE * (sizes[a] + sizes[b]))) {
        lab.fail(
          "EquationError",
          `The steady state lies exactly on a kink of equation ${quote(equation)}, where a ` +
            "rise and a fall act differently and there is no linear approximation. Write the branch that you mean, " +
            "or use Model.transition.",
          { equation },
        );
      }
      return kinks.length ? [equation] : [];
    });
    if (!equations.length) return [];
    return [
      `The solution follows the branch of the kink in equation ${listed(equations)} that holds in the steady state, ` +
        "and ignores the other, however large the shock. Model.transition follows both.",
    ];
  }

  // The variables that enter an exp linearly, or equal a sum with a log, and are not logged or raised to a power.
  function inLogs({ lines, variables }) {
    const opened = (tree) => (["sum", "product"].includes(tree.kind) ? tree.parts.flatMap(opened) : [tree]);
    const names = (trees) => trees.filter(({ kind }) => kind === "name").map(({ text }) => text);
    const [logs, levels] = [[], []];
    for (const [side, other] of lines.flatMap(({ left, right }) => [
      [left, right],
      [right, left],
    ])) {
      const logged = opened(other)
        .filter(({ text }) => ["log", "log10"].includes(text))
        .flatMap(namesIn);
      const alone = opened(side).filter(({ kind }) => kind !== "number");
      if (alone.length === 1 && logged.some(({ text }) => variables.includes(text))) logs.push(alone[0].text);
      for (const { kind, text, parts } of lab.walk(side)) {
        if (kind === "call" && text === "exp") logs.push(...names(opened(parts[0])));
        if (kind === "power" || ["log", "log10", "sqrt"].includes(text))
          levels.push(...names([parts[0], ...parts[0].parts]));
      }
    }
    return logs.filter((name) => !levels.includes(name));
  }

  // Point out variables for which a proportion of the steady state misleads.
  function doubtUnits(model, values, { T, U, lagged }, deviations) {
    const [logs, next, reasons] = [inLogs(model), lab.product(T, lab.pick(U, lagged), deviations.length), new Map()];
    model.variables.forEach((name, i) => {
      const [value, peaks] = [values[i], U[i].map((x, k) => lab.largest([x, next[i][k]]))];
      const nearZero = peaks.some((peak, k) => peak > HUGE || (peak > LARGE && peak * deviations[k] > 1));
      if (value && value !== 1 && logs.includes(name)) reasons.set(name, `${name} seems to be a log already`);
      else if (value && nearZero) reasons.set(name, `${name} rests near zero, at ${general(value, 2)}`);
      else if (value < 0) reasons.set(name, `${name} rests at ${general(value, 3)}, so its sign is flipped`);
    });
    if (!reasons.size) return [];
    const some = [...reasons.values()].slice(0, 8).concat(reasons.size > 8 ? ["and others"] : []);
    return [
      `Results are divided by the steady state, which may mislead: ${some.join("; ")}. For plain changes pass ` +
        `levels=[${listed(reasons.keys(), Infinity)}], or levels="all". To keep the proportions pass levels=[].`,
    ];
  }

  Object.assign(lab, { doubtShocks, doubtKinks, doubtUnits });
})(globalThis.rbcLab);
