// One plot: curves of one unit, a legend that gives their values and switches them, and the cursor.

const MARGIN = { left: 56, right: 14, top: 8, bottom: 34 };

/** Round values from `low` to `high`, at most about `count` of them. Degrees go by parts of a turn. */
function ticks(low, high, count, unit) {
  const rough = (high - low) / Math.max(count, 2);
  const step = (unit === "deg" && rough > 10 && [15, 30, 45, 90, 180, 360].find((part) => part >= rough)) || roundUp(rough);
  const first = Math.ceil(low / step - 1e-6);
  return Array.from({ length: Math.floor(high / step + 1e-6) - first + 1 }, (_, i) => (first + i) * step);
}

/** The range of an axis for these values. It never magnifies the rounding noise of a constant. */
function range(values, padding) {
  const [low, high] = extent(values);
  if (low > high) return [-1, 1];
  const peak = Math.max(-low, high);
  const margin = peak < 1e-10 ? 1 : high - low < 1e-6 * peak ? peak / 10 : padding * (high - low);
  return [low - margin, high + margin];
}

class Plot {
  #panel;
  #abscissa;
  #svg;
  #extent;
  #curves;
  #cursor;
  #xs = [];
  #y;
  #frame = 0;

  /** `player` is told of the frame under the pointer. */
  constructor(parent, panel, abscissa, player) {
    this.#panel = panel;
    this.#abscissa = abscissa;
    this.#extent = extent(panel.curves.flatMap((curve) => curve.values));
    const figure = add(parent, "figure", { class: "plot" });
    const caption = add(figure, "figcaption", {}, panel.name);
    const gaps = panel.curves.some((curve) => curve.values.includes(null));
    add(caption, "span", {}, ` [${unitText(panel.unit)}]${gaps ? ", with gaps where it is not determined" : ""}`);
    const legend = add(figure, "div", { class: "legend" });
    this.#curves = panel.curves.map((curve, index) => this.#addCurve(legend, curve, index < COLOURS));
    const label = `Plot of ${panel.name} against ${abscissa.name}`;
    this.#svg = add(add(figure, "div", { class: "chart" }), "svg", { role: "img", "aria-label": label });
    this.#svg.addEventListener("pointermove", (event) => player.preview(this.#frameAt(event)));
    this.#svg.addEventListener("pointerleave", () => player.preview(null));
    this.#svg.addEventListener("pointerup", (event) => player.seek(this.#frameAt(event)));
  }

  show(frame) {
    this.#frame = frame;
    set(this.#cursor, { transform: `translate(${this.#xs[frame]})` });
    for (const { values, showValue, dot } of this.#curves.filter((curve) => curve.shown)) {
      showValue(frame);
      set(dot, values[frame] === null ? { r: 0 } : { r: 4, cy: this.#y(values[frame]) });
    }
  }

  /** Draws it anew, at the size it has now. */
  draw() {
    const svg = this.#svg;
    const { width, height } = svg.getBoundingClientRect();
    const box = { left: MARGIN.left, right: width - MARGIN.right, top: MARGIN.top, bottom: height - MARGIN.bottom };
    const shown = this.#curves.filter((curve) => curve.shown);
    const across = range(this.#abscissa.values, 0);
    const up = this.#panel.poor === null ? range(shown.flatMap((curve) => curve.values), 0.07) : [0, 180];
    const [start, end] = this.#abscissa.values[0] > this.#abscissa.values.at(-1) ? [across[1], across[0]] : across;
    const x = (value) => box.left + ((value - start) / (end - start)) * (box.right - box.left);
    const y = (value) => box.bottom - ((value - up[0]) / (up[1] - up[0])) * (box.bottom - box.top);
    [this.#xs, this.#y] = [this.#abscissa.values.map(x), y];
    svg.replaceChildren();
    for (const edge of this.#panel.poor === null ? [] : [180, this.#panel.poor]) {
      const size = { width: Math.max(box.right - box.left, 0), height: Math.max(y(0) - y(this.#panel.poor), 0) };
      add(svg, "rect", { class: "poor", x: box.left, y: y(edge), ...size });
    }
    this.#drawAxes(box, x, across, up);
    for (const { values, colour } of shown) {
      const points = values.map((value, frame) => (value === null ? null : [this.#xs[frame], y(value)]));
      paint(add(svg, "path", { class: "curve", d: polyline(points) }), colour);
    }
    this.#cursor = add(svg, "g", { class: "cursor" });
    add(this.#cursor, "line", { y1: box.top, y2: box.bottom });
    for (const curve of shown) curve.dot = paint(add(this.#cursor, "circle"), curve.colour);
    this.show(this.#frame);
  }

  #drawAxes({ left, right, top, bottom }, x, across, up) {
    const [svg, y, { name, unit }] = [this.#svg, this.#y, this.#abscissa];
    for (const tick of ticks(...across, (right - left) / 55, unit)) {
      add(svg, "path", { class: "grid", d: `M${x(tick)} ${top}V${bottom}` });
      add(svg, "text", { class: "across", x: x(tick), y: bottom + 14, "text-anchor": "middle" }, numberText(tick, 9));
    }
    for (const tick of ticks(...up, Math.min((bottom - top) / 19, 9), this.#panel.unit)) {
      add(svg, "path", { class: "grid", d: `M${left} ${y(tick)}H${right}` });
      add(svg, "text", { class: "up", x: left - 6, y: y(tick), dy: "0.35em", "text-anchor": "end" }, numberText(tick, 9));
    }
    add(svg, "path", { class: "axes", d: `M${left} ${top}V${bottom}H${right}` });
    add(svg, "text", { x: (left + right) / 2, y: bottom + 29, "text-anchor": "middle" }, `${name} [${unit}]`);
  }

  #addCurve(legend, data, shown) {
    const button = paint(add(legend, "button", { type: "button", title: data.name }), data.colour);
    add(button, "span", { class: "swatch" });
    add(button, "span", { class: "name" }, data.label);
    const [curve, value] = [{ ...data }, add(button, "span", { class: "value" })];
    const turn = (on) => {
      curve.shown = on;
      if (on) curve.showValue ??= display(value, data.values, { among: this.#extent });
      set(button, { "aria-pressed": on });
    };
    turn(shown);
    button.addEventListener("click", () => {
      turn(!curve.shown);
      this.draw();
    });
    return curve;
  }

  #frameAt(event) {
    const x = event.clientX - this.#svg.getBoundingClientRect().left;
    return this.#xs.reduce((best, at, frame) => (Math.abs(at - x) < Math.abs(this.#xs[best] - x) ? frame : best), 0);
  }
}
