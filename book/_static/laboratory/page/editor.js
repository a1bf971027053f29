// The rows of equations, parameters and shocks. Each writes to its row of the model.
((lab) => {
  const { html, VERBATIM } = lab;
  const MAX_TYPESET = 1000; // characters: MathJax takes seconds over an equation far longer than this
  const TYPING = 120; // milliseconds without a key before an equation is typeset again, so that the charts come first

  // The ends and the step of a slider: from zero to twice where it started, within its bounds.
  function sliderRange([name, text, origin, bounds]) {
    const value = lab.isNumber(text.trim()) ? Number(text) : NaN;
    const centre = [Number(origin || NaN), value, 0].find(Number.isFinite);
    let [floor, ceiling] = [-Infinity, Infinity];
    try {
      if (bounds) [floor, ceiling] = lab.ends(bounds);
    } catch {
      bounds = ""; // the solver names the fault
    }
    let [low, high] = [centre - (Math.abs(centre) || 1), centre + (Math.abs(centre) || 1)];
    if (ceiling === 1 && centre >= 0.975) low = 0.9; // a discount factor
    if (name.endsWith("bar") && Math.abs(centre - 1) < 0.05) [low, high] = [0.95, 1.25]; // a gross rate of growth
    [low, high] = [Math.max(low, floor), Math.min(high, ceiling)];
    const step = 10 ** Math.floor(Math.log10((high - low) / 50));
    if (low === floor && bounds.startsWith("(")) low += step;
    if (high === ceiling && bounds.endsWith(")")) high -= step;
    if (value >= floor && value <= ceiling) [low, high] = [Math.min(low, value), Math.max(high, value)];
    const rounded = (x) => Number(x.toPrecision(12));
    return { min: rounded(Math.floor(rounded(low / step)) * step), max: rounded(high), step: rounded(step) };
  }

  // A text box for place `k` of a row.
  function box(tag, row, k, attributes, changed) {
    const element = html(tag, { ...VERBATIM, ...attributes });
    element.value = row[k];
    element.addEventListener("input", () => {
      row[k] = element.value;
      changed();
    });
    return element;
  }

  // What all rows share: a name, a button that removes the row, and a place for its mistake.
  let count = 0;
  function frame(kind, row, { changed, remove }, text, controls, labels) {
    const name = box(
      "input",
      row,
      0,
      { class: "lab-name", placeholder: "name", "aria-label": `Name of ${kind}` },
      () => {
        relabel();
        changed();
      },
    );
    const button = html(
      "button",
      { type: "button", class: "lab-remove", title: "Remove", click: () => remove(row) },
      "×",
    );
    const mistake = html("p", { class: "lab-mistake", id: `lab-mistake-${count++}` });
    function relabel() {
      for (const [element, words] of [...labels, [button, `Remove ${kind}`]])
        element.setAttribute("aria-label", `${words} ${row[0]}`);
    }
    relabel();
    text.setAttribute("aria-describedby", mistake.id);
    const element = html(
      "div",
      { class: kind === "equation" ? "lab-equation" : "lab-parameter" },
      name,
      ...controls,
      button,
      mistake,
    );
    function complain(message) {
      lab.say(mistake, message);
      if (text.ariaInvalid !== `${Boolean(message)}`) text.setAttribute("aria-invalid", Boolean(message));
    }
    return { row, element, complain, first: kind === "equation" ? text : name };
  }

  function valueRow(kind, row, actions) {
    const slider = html("input", { type: "range" });
    const text = box("input", row, 1, { class: "lab-value" }, actions.changed);
    slider.addEventListener("input", () => {
      row[2] ||= lab.isNumber(row[1].trim()) ? row[1].trim() : "0"; // so that its range stays put from now on
      row[1] = text.value = slider.value;
      actions.changed();
    });
    const view = frame(
      kind,
      row,
      actions,
      text,
      [text, slider],
      [
        [text, "Value of"],
        [slider, "Slider for"],
      ],
    );

    // A formula has no slider to move, and shows its value when pointed at.
    let seen = null;
    function refresh(value, baseline) {
      const key = JSON.stringify([row, value, baseline]);
      if (key === seen) return;
      seen = key;
      const isNumber = lab.isNumber(row[1].trim());
      if (document.activeElement !== slider)
        Object.assign(slider, sliderRange(row), { value: isNumber ? Number(row[1]) : value });
      slider.disabled = !isNumber;
      slider.setAttribute("aria-valuetext", row[1]);
      text.title = !isNumber && value !== undefined ? `= ${lab.general(value)}` : "";
      view.element.classList.toggle("lab-changed", baseline !== row[1]);
    }
    return { ...view, refresh };
  }

  function equationRow(row, actions) {
    const text = box("textarea", row, 1, { rows: 1, placeholder: "x = 0.9*x(-1) + e" }, actions.changed);
    const formula = html("div", { class: "lab-formula" });
    const view = frame(
      "equation",
      row,
      actions,
      text,
      [html("div", { class: "lab-pair" }, text, formula)],
      [[text, "Equation"]],
    );
    let [seen, unreadable] = [null, ""];

    // Typeset the equation if it has changed. Return why it cannot be read, if it cannot.
    function refresh(declared, baseline) {
      view.element.classList.toggle("lab-changed", baseline !== row[1]);
      const key = JSON.stringify([row, declared]);
      if (key === seen) return unreadable;
      [seen, unreadable] = [key, ""];
      try {
        const equation = row[1].trim() && lab.parse(row[0].trim(), row[1], new Set(declared.words));
        typeset(
          equation && row[1].length <= MAX_TYPESET ? `\\(\\displaystyle ${lab.latex(equation, declared)}\\)` : "",
        );
      } catch (error) {
        unreadable = error.message;
      }
      formula.classList.toggle("lab-stale", Boolean(unreadable));
      return unreadable;
    }

    // The old formula stays until the new one is ready, so that no raw TeX flashes by.
    async function typeset(tex) {
      if (formula.dataset.tex === tex) return;
      const isEdit = "tex" in formula.dataset;
      formula.dataset.tex = tex;
      if (isEdit) await new Promise((done) => setTimeout(done, TYPING));
      if (formula.dataset.tex !== tex) return;
      const fresh = html("div", { class: "mathjax_process lab-pending" }, tex);
      formula.append(fresh);
      await globalThis.rbcTypeset?.(fresh);
      while (fresh.previousSibling) {
        globalThis.MathJax?.typesetClear?.([fresh.previousSibling]);
        fresh.previousSibling.remove();
      }
      fresh.classList.remove("lab-pending");
    }
    return { ...view, refresh };
  }

  // Show one of the model's lists in `holder`. `actions.removing` is told before a row goes.
  class Rows {
    constructor(kind, holder, adder, actions) {
      Object.assign(this, { kind, holder, adder, actions: { ...actions, remove: (row) => this.remove(row) } });
      adder.addEventListener("click", () => this.add());
    }

    show(rows) {
      this.rows = rows;
      this.views = rows.map((row) => this.viewOf(row));
      globalThis.MathJax?.typesetClear?.([this.holder]);
      this.holder.replaceChildren(...this.views.map(({ element }) => element));
    }

    viewOf(row) {
      return this.kind === "equation" ? equationRow(row, this.actions) : valueRow(this.kind, row, this.actions);
    }

    add() {
      let number = this.rows.length + 1;
      while (this.rows.some(([name]) => name === `${number}`)) number++;
      const row = { equation: [`${number}`, ""], parameter: ["", "0.5", "", ""], shock: ["", "0.01", "", ""] }[
        this.kind
      ];
      const view = this.viewOf(row);
      this.rows.push(row);
      this.views.push(view);
      this.holder.append(view.element);
      view.first.focus();
      this.actions.changed();
    }

    remove(row) {
      this.actions.removing();
      const at = this.rows.indexOf(row);
      this.rows.splice(at, 1);
      this.views.splice(at, 1)[0].element.remove();
      (this.views[at]?.first ?? this.adder).focus();
      this.actions.changed();
    }
  }

  lab.Rows = Rows;
})(globalThis.rbcLab);
