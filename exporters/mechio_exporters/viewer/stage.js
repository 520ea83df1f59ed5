// The drawing. Each link is moved as a whole to the pose that was solved for a frame; nothing is interpolated.

const MOST_LABELS = 60;
const LONGEST_LABEL = 16;

class Stage {
  #data;
  #svg = document.querySelector("#stage svg");
  #carriers = new Map();
  #links = [];
  #spans = [];
  #points = [];
  #supports;
  #paths;
  #scaleBar;
  #view;
  #frame = 0;

  constructor(data) {
    this.#data = data;
    this.#supports = add(this.#svg, "path", { class: "supports", d: data.supports });
    const plates = add(this.#svg, "g");
    this.#paths = add(this.#svg, "g", { class: "paths" });
    for (const span of data.spans) {
      const group = add(this.#svg, "g", { class: "span" });
      const stretched = add(group, "path", { d: span.stretched });
      add(group, "path", { class: "rigid", d: span.rigid });
      this.#spans.push({ span, group, stretched });
    }
    for (const link of data.links) this.#addLink(link, plates);
    for (const point of data.points) this.#addPoint(point);
    this.#scaleBar = add(this.#svg, "g", { class: "scale" });
    document.querySelector("#show-labels").checked = data.points.length <= MOST_LABELS;
    this.#view = new Viewport(this.#svg, data.box, () => this.#layOut());
    this.#layOut();
  }

  show(frame) {
    this.#frame = frame;
    for (const { link, groups } of this.#links) {
      const transform = this.#view.placing([link.x[frame], link.y[frame]], link.angle[frame]);
      for (const group of groups) set(group, { transform });
    }
    for (const { span, group, stretched } of this.#spans) {
      const [from, to] = span.ends.map((name) => this.#where(name, frame));
      const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
      set(group, { transform: this.#view.placing(from, Math.atan2(dy, dx)) });
      set(stretched, { transform: `scale(${Math.hypot(dx, dy) / span.length} 1)` });
    }
    for (const { point, group } of this.#points) {
      set(group, { transform: `translate(${this.#view.pixel(this.#where(point.name, frame))})` });
    }
  }

  #addLink(link, plates) {
    const body = paint(add(plates, "g", { class: link.colour === null ? "link ground" : "link" }), link.colour);
    const title = `${link.name}, level ${link.level}`;
    add(body, "title", {}, title);
    add(body, "path", { class: "block", d: link.blocks });
    add(body, "path", { class: "plate", d: link.plate });
    add(body, "path", { class: "slot", d: link.slots });
    const pins = add(this.#svg, "g", { class: "pins" });
    for (const [cx, cy] of link.pins) add(pins, "circle", { cx, cy, r: this.#data.pinRadius });
    this.#links.push({ link, groups: [body, pins] });
    for (const [name, x, y] of link.points) {
      if (link.colour === null || !this.#carriers.has(name)) this.#carriers.set(name, { link, x, y });
    }
    const entry = paint(add(document.querySelector("#key"), "li", { title }), link.colour);
    add(entry, "span", { class: "swatch" });
    add(entry, "span", { class: "name" }, link.name);
  }

  #addPoint(point) {
    const group = add(this.#svg, "g", { class: `point ${point.kind}` });
    add(group, "title", {}, point.name);
    add(group, "circle", { r: { traced: 4, mark: 2, pin: 1 }[point.kind] });
    const letters = [...point.name];
    const text = letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}\u2026` : point.name;
    const anchor = point.side[0] > 0.3 ? "start" : point.side[0] < -0.3 ? "end" : "middle";
    const label = add(group, "text", { "text-anchor": anchor, "dominant-baseline": "central" }, text);
    this.#points.push({ point, group, label });
  }

  /** Draws what changes with the view but not with time. */
  #layOut() {
    const { scale, height } = this.#view;
    set(this.#supports, { transform: this.#view.placing([0, 0], 0) });
    this.#paths.replaceChildren();
    const gap = 5 + 2 * scale * this.#data.pinRadius;
    for (const { point, label } of this.#points) {
      set(label, { x: gap * point.side[0], y: -(gap + 5) * point.side[1] });
      if (point.kind === "mark" || this.#carriers.get(point.name).link.colour === null) continue;
      const path = this.#data.time.map((_, frame) => this.#view.pixel(this.#where(point.name, frame)));
      add(this.#paths, "path", { class: point.kind, d: polyline(path) });
    }
    const length = roundUp(40 / scale);
    this.#scaleBar.replaceChildren();
    add(this.#scaleBar, "path", { d: `M14 ${height - 14}v4h${length * scale}v-4` });
    add(this.#scaleBar, "text", { x: 20 + length * scale, y: height - 8 }, `${numberText(length, 1)} ${this.#data.units}`);
    this.show(this.#frame);
  }

  /** A point's place in the mechanism's coordinates. */
  #where(name, frame) {
    const { link, x, y } = this.#carriers.get(name);
    const [cos, sin] = [Math.cos(link.angle[frame]), Math.sin(link.angle[frame])];
    return [link.x[frame] + cos * x - sin * y, link.y[frame] + sin * x + cos * y];
  }
}
