// Small tools for the other scripts. Text only ever enters the page as text nodes.
window.roadpart ??= {};

roadpart.bytes = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

roadpart.decode = (base64) => JSON.parse(new TextDecoder().decode(roadpart.bytes(base64)));

// element("button.rp-chip", {type: "button"}, "3"); "svg:path" makes an SVG element.
roadpart.element = (selector, attributes = {}, ...children) => {
  const [tag, ...classes] = selector.split(".");
  const node = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child || child === 0));
  return node;
};

roadpart.chip = ({ number, colour, ink }) => {
  const chip = roadpart.element("span.rp-chip", {}, String(number));
  Object.assign(chip.style, { background: colour, color: ink });
  return chip;
};

// Fill "{n} km" with a number in the reader's form.
roadpart.fill = (words, name, value, digits = 0) =>
  words[name].replace(
    "{n}",
    value.toLocaleString(words.language, { minimumFractionDigits: digits, maximumFractionDigits: digits }),
  );
