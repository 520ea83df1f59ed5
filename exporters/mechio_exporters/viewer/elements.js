// What the drawing and the plots share. The page joins these scripts into one module.

const COLOURS = 8;

/** A new last child, in its parent's name space unless it is an <svg>. Text is only ever set as text. */
function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const element = set(document.createElementNS(space, tag), attributes);
  element.textContent = text;
  return parent.appendChild(element);
}

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

/** Gives an element a colour of the palette, or for null the ground's. */
function paint(element, colour) {
  element.style.setProperty("--colour", colour === null ? "var(--ground)" : `var(--c${colour % COLOURS})`);
  return element;
}

/** A path through [x, y] pixels, broken at each null. A point on its own shows as a dot. */
function polyline(points) {
  const step = (at, i) => (points[i - 1] ? "L" : "M") + at.map((part) => part.toFixed(2)) + (points[i - 1] ? "" : "h0");
  return points.map((at, i) => (at ? step(at, i) : "")).join("");
}

/** The least of 1, 2 and 5 times a power of ten that is no less than `rough`. */
function roundUp(rough) {
  const decade = 10 ** Math.floor(Math.log10(rough));
  return Number(([1, 2, 5, 10].find((factor) => factor * decade >= rough * (1 - 1e-9)) * decade).toPrecision(1));
}

/** The least and greatest of the values that are not null. */
function extent(values) {
  const widen = ([low, high], value) => (value === null ? [low, high] : [Math.min(low, value), Math.max(high, value)]);
  return values.reduce(widen, [Infinity, -Infinity]);
}

/** A number to so many significant digits, without trailing zeros. */
function numberText(value, digits) {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e7);
  return (plain ? String(rounded) : rounded.toExponential()).replaceAll("-", "\u2212");
}

/** A function that shows a frame's value in an element, whose width stays the same.
 *  What is rounding noise beside the values `among` which it stands reads 0. */
function display(element, values, { among = values, suffix = "" }) {
  const noise = 1e-12 * Math.max(...extent(among).map(Math.abs));
  const text = (value) => (value === null ? "unknown" : numberText(Math.abs(value) < noise ? 0 : value, 5) + suffix);
  const texts = values.map(text);
  element.style.width = `${extent(texts.map(({ length }) => length))[1]}ch`;
  return (frame) => (element.textContent = texts[frame]);
}

function unitText(unit) {
  return unit.replace("^2", "\u00b2").replace("*", "\u00b7");
}
