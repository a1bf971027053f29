// Build elements. A string becomes a text node, and so never markup.
((lab) => {
  function fill(element, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") element.addEventListener(name, value);
      else element.setAttribute(name, value);
    }
    element.append(...children);
    return element;
  }

  lab.html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
  lab.svg = (tag, attributes = {}, ...children) =>
    fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
  lab.VERBATIM = { spellcheck: "false", autocapitalize: "off", autocomplete: "off", autocorrect: "off" };

  // Make the contents of `parent` look like `nodes`, changing as little as possible: a browser redraws that far sooner.
  lab.patch = (parent, nodes) => {
    const present = [...parent.childNodes];
    const isLike = (node, i) =>
      node.nodeName === present[i].nodeName &&
      `${node.getAttributeNames?.()}` === `${present[i].getAttributeNames?.()}`;
    if (nodes.length !== present.length || !nodes.every(isLike)) return parent.replaceChildren(...nodes);
    return nodes.forEach((node, i) => {
      if (node.isEqualNode(present[i])) return;
      if (node instanceof Text) present[i].data = node.data;
      for (const { name, value } of node.attributes ?? [])
        if (present[i].getAttribute(name) !== value) present[i].setAttribute(name, value);
      lab.patch(present[i], [...node.childNodes]);
    });
  };

  // A live region speaks whenever it is written to, so leave it alone if nothing is new.
  lab.say = (element, text) => {
    if (element.textContent !== text) element.textContent = text;
  };
})(globalThis.rbcLab);
