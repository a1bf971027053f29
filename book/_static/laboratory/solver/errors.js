// Errors named and worded like those of rbc/errors.py, and the checks of rbc/checks.py.
((lab) => {
  // `about` may name the `equation` or the `parameter` at fault.
  function fail(name, message, about = {}) {
    throw Object.assign(new Error(message), { name, refusal: true }, about);
  }

  // Refuse what rbc may well be able to do.
  function decline(name, message, about = {}) {
    const offer = "The laboratory does less than rbc, which may still succeed: try the model in Python.";
    fail(name, `${message} ${offer}`, { ...about, declined: true });
  }

  const tooClose = () => decline("ConvergenceError", "The model is too close to singular to be solved in a page.");

  // Run a job, and note on any error of its own where that belongs.
  function within(about, job) {
    try {
      return job();
    } catch (error) {
      throw "equation" in error || "parameter" in error ? error : Object.assign(error, about);
    }
  }

  // Python's repr of a text.
  function quote(text) {
    const spelt = (letter) => `x${letter.charCodeAt(0).toString(16).padStart(2, "0")}`;
    const short = { "\\": "\\", "\n": "n", "\r": "r", "\t": "t" };
    const escaped = String(text).replace(/[\\\p{Cc}]/gu, (letter) => `\\${short[letter] ?? spelt(letter)}`);
    return escaped.includes("'") && !escaped.includes('"') ? `"${escaped}"` : `'${escaped.replaceAll("'", "\\'")}'`;
  }

  // Python's format "g".
  function general(value, digits = 6) {
    if (!Number.isFinite(value)) return String(value).replace("Infinity", "inf").toLowerCase();
    const [mantissa, power] = value
      .toExponential(digits - 1)
      .split("e")
      .map(Number);
    if (power >= -4 && power < digits) return String(Number(value.toPrecision(digits)));
    return `${mantissa}e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
  }

  function listed(names, most = 20) {
    const quoted = [...names].map(quote);
    const more = quoted.length > most ? ` and ${quoted.length - most} more` : "";
    return quoted.length ? quoted.slice(0, most).join(", ") + more : "none";
  }

  // Ratcliff and Obershelp's count: the longest common run, and then those on each side of it.
  function shared(a, b) {
    let [length, inA, inB] = [0, 0, 0];
    for (let i = 0; i < a.length; i++) {
      for (let j = 0; j < b.length; j++) {
        let k = 0;
        while (i + k < a.length && a[i + k] === b[j + k]) k++;
        if (k > length) [length, inA, inB] = [k, i, j];
      }
    }
    if (!length) return 0;
    return length + shared(a.slice(0, inA), b.slice(0, inB)) + shared(a.slice(inA + length), b.slice(inB + length));
  }

  // The known name that `name` most likely misspells. The cut-off is that of Python's difflib.
  function closest(name, known) {
    const lower = (text) => String(text).slice(0, 40).toLowerCase();
    let [best, likeness] = [undefined, 0.6];
    for (const candidate of known) {
      const [a, b] = [lower(candidate), lower(name)];
      const ratio = (2 * shared(a, b)) / (a.length + b.length);
      if (ratio > likeness || (ratio === likeness && (!best || a >= lower(best))))
        [best, likeness] = [candidate, ratio];
    }
    return best;
  }

  function unknown(kind, name, known) {
    const names = [...known];
    const guess = closest(name, names);
    const hint = guess ? ` Did you mean ${quote(guess)}?` : "";
    return `There is no ${kind} ${quote(name)}.${hint} Choose from: ${listed(names)}.`;
  }

  function requireKnown(error, argument, kind, given, known) {
    const stray = [...given].find((name) => !known.includes(name));
    if (stray !== undefined) fail(error, `In ${argument}: ${unknown(kind, stray, known)}`, { argument });
  }

  // The ends of an interval such as "(0, 1]".
  function ends(interval) {
    const parts = /^[([]([^,]+),([^,]+)[)\]]$/.exec(interval)?.slice(1);
    const both = parts?.map((end) => Number(end.replace("inf", "Infinity")));
    if (!both || both.some(Number.isNaN)) {
      fail(
        "ParameterError",
        `Cannot read the interval ${quote(interval)}. Write it as text, like '(0, 1]' or '[0, inf)'.`,
      );
    }
    return both;
  }

  function number(name, value, interval) {
    if (typeof value !== "number") fail("ParameterError", `${name} must be a real number, not ${quote(value)}.`);
    if (!Number.isFinite(value)) {
      fail("ParameterError", `${name} is ${general(value)}, but must be a finite number. Check how it was computed.`);
    }
    if (!interval) return value;
    const [low, high] = ends(interval);
    const above = value > low || (value === low && interval.startsWith("["));
    const below = value < high || (value === high && interval.endsWith("]"));
    if (!above || !below) {
      const percent =
        high === 1 && value > 1.5 && value < 100 ? ` If that is a percentage, write ${general(value / 100)}.` : "";
      fail("ParameterError", `${name} = ${general(value)} is out of range: it must lie in ${interval}.${percent}`);
    }
    return value;
  }

  Object.assign(lab, {
    fail,
    decline,
    tooClose,
    within,
    quote,
    general,
    listed,
    closest,
    unknown,
    requireKnown,
    ends,
    number,
  });
})(globalThis.rbcLab);
