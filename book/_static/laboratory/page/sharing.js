// Pass an experiment on: as an address, as Python or as CSV. In each, a reader's text stays text.
// An address is untrusted, so only text and numbers of the expected shape are copied out of it. A released format
// never changes: see docs/laboratory.md.
((lab) => {
  const MAX_ADDRESS = 32000; // characters after the #; the largest economy takes a seventh of this
  const MAX_ROWS = 200;
  const PERIODS = [2, 400];

  const refuse = (problem) => lab.fail("AddressError", problem);
  const damaged = () => refuse("It is damaged, or was cut short on its way.");
  const text = (value) => (typeof value === "string" ? value : damaged());
  const list = (value, read) => (Array.isArray(value) && value.length <= MAX_ROWS ? value.map(read) : damaged());
  const rows = (value, width) => list(value, (row) => (row?.length === width ? list(row, text) : damaged()));

  function readModel({ equations, parameters, shocks, predetermined, levels, order, guess }) {
    return {
      equations: rows(equations, 2),
      parameters: rows(parameters, 4),
      shocks: rows(shocks, 4),
      predetermined: text(predetermined),
      levels: text(levels),
      order: text(order),
      guess: text(guess),
    };
  }

  function unpack(code) {
    try {
      const bytes = Uint8Array.from(atob(code.replaceAll("-", "+").replaceAll("_", "/")), (letter) =>
        letter.charCodeAt(0),
      );
      return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes)) ?? damaged();
    } catch {
      return damaged();
    }
  }

  // The experiment in the part of an address after the #, or null if that is an ordinary anchor.
  function readAddress(fragment) {
    const [, version, kind, rest] = /^v(\d{1,4})([-_])(.*)$/s.exec(fragment) ?? [];
    if (!version) return null;
    if (fragment.length > MAX_ADDRESS)
      refuse(`It is longer than the limit of ${MAX_ADDRESS.toLocaleString("en")} characters.`);
    if (version !== "1") refuse("It was made by a later edition of this book.");
    if (kind === "-") {
      if (!Object.hasOwn(lab.economies, rest))
        refuse(lab.unknown("economy", rest.slice(0, 40), Object.keys(lab.economies)));
      return lab.fromEconomy(rest);
    }
    const { economy, model, baseline, shock, periods, shown } = unpack(rest);
    if (!Number.isInteger(periods) || periods < PERIODS[0] || periods > PERIODS[1]) damaged();
    return {
      economy: Object.hasOwn(lab.economies, text(economy)) ? economy : "",
      model: readModel(model ?? damaged()),
      baseline: baseline ? readModel({ ...model, ...baseline }) : null,
      shock: text(shock),
      periods,
      shown: list(shown, text),
    };
  }

  // The part of the address after the #, or null if the experiment is past the limits.
  function writeAddress(experiment) {
    const { model, baseline } = experiment;
    const differs = ([field, value]) => JSON.stringify(value) !== JSON.stringify(model[field]);
    const packed = {
      ...experiment,
      baseline: baseline && Object.fromEntries(Object.entries(baseline).filter(differs)),
    };
    const letters = Array.from(new TextEncoder().encode(JSON.stringify(packed)), (byte) => String.fromCharCode(byte));
    const fragment = `v1_${btoa(letters.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
    const fits = (part) =>
      !part || [part.equations, part.parameters, part.shocks].every(({ length }) => length <= MAX_ROWS);
    return fragment.length <= MAX_ADDRESS && fits(model) && fits(baseline) ? fragment : null;
  }

  // JSON's strings are Python's too. Characters that cannot be seen are spelt out.
  function literal(value) {
    if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
    if (typeof value === "number") return Number.isFinite(value) ? `${value}` : `float("${value}")`;
    const spelt = (letter) => `\\U${letter.codePointAt(0).toString(16).padStart(8, "0")}`;
    return JSON.stringify(value).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, spelt);
  }

  // Where the page has found a steady state, that is the guess, so that rbc finds the same one.
  function asPython({ given, solution }, shock, periods) {
    const guess = solution ? new Map(Object.entries(solution.steadyState)) : given.guess;
    const { equations, parameters, shocks, predetermined, levels, order, bounds } = given;
    const lines = Object.entries({
      equations,
      parameters,
      shocks,
      predetermined,
      levels,
      order,
      bounds,
      guess,
    }).flatMap(([key, value]) => {
      if (!(value instanceof Map))
        return value?.length || (value && key === "levels") ? [`    ${key}=${literal(value)},`] : [];
      const entries = [...value].map(([name, entry]) => `        ${literal(name)}: ${literal(entry)},`);
      return entries.length ? [`    ${key}={`, ...entries, "    },"] : [];
    });
    const moved = shocks.has(shock) ? shock : [...shocks.keys()][0];
    const results = moved
      ? [`print(solution.irf(${literal(moved)}, periods=${periods}))`, "print(solution.moments(hp=1600))"]
      : [];
    return [
      "import rbc",
      "",
      "model = rbc.Model(",
      ...lines,
      ")",
      "print(model.steady_state)",
      "solution = model.solve()",
      ...results,
      "",
    ].join("\n");
  }

  // Only names that the parser has passed reach a cell, and a name cannot start a formula.
  function asCsv(paths, baseline) {
    const columns = [...paths, ...[...baseline].map(([name, path]) => [`${name} (baseline)`, path])];
    const rows = columns[0][1].map((_, period) => [period, ...columns.map(([, path]) => path[period])]);
    return [["period", ...columns.map(([name]) => name)], ...rows].map((row) => `${row.join()}\r\n`).join("");
  }

  function download(name, type, content) {
    const href = URL.createObjectURL(new Blob([content], { type }));
    lab.html("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  Object.assign(lab, { PERIODS, readAddress, writeAddress, asPython, asCsv, download });
})(globalThis.rbcLab);
