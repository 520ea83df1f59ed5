// Which part of the plane the stage shows: the whole motion at first, then as the user zooms and drags.

const MOST_ZOOM = 64;

class Viewport {
  scale = 1;
  width = 0;
  height = 0;
  #svg;
  #box;
  #changed;
  #zoom = 1;
  #centre = [0, 0];

  /** `box` is left, bottom, right and top. `changed` is called whenever the view has changed. */
  constructor(svg, box, changed) {
    [this.#svg, this.#box, this.#changed] = [svg, box, changed];
    this.#fit();
    new ResizeObserver(() => this.#move(0, 0)).observe(svg.parentNode);
    for (const button of document.querySelectorAll("#zoom button")) {
      button.addEventListener("click", () => this.#zoomBy(Number(button.value), 0, 0));
    }
    svg.addEventListener("wheel", (event) => this.#roll(event), { passive: false });
    svg.addEventListener("keydown", (event) => this.#press(event));
    svg.addEventListener("pointerdown", (event) => svg.setPointerCapture(event.pointerId));
    svg.addEventListener("pointermove", (event) => {
      if (event.isPrimary && svg.hasPointerCapture(event.pointerId)) this.#move(-event.movementX, -event.movementY);
    });
  }

  pixel([x, y]) {
    return [this.width / 2 + this.scale * (x - this.#centre[0]), this.height / 2 - this.scale * (y - this.#centre[1])];
  }

  /** The transform from a frame with this origin and angle, and y upwards, to pixels. */
  placing(origin, angle) {
    const [cos, sin] = [this.scale * Math.cos(angle), this.scale * Math.sin(angle)];
    return `matrix(${[cos, -sin, -sin, -cos, ...this.pixel(origin)]})`;
  }

  /** Sets the scale for the stage's size, and keeps the centre where the box stays in sight. */
  #fit() {
    const { width, height } = this.#svg.getBoundingClientRect();
    const [left, bottom, right, top] = this.#box;
    const whole = Math.min(Math.max(width - 72, 1) / (right - left), Math.max(height - 52, 1) / (top - bottom));
    const inside = (value, low, high) => {
      const margin = (high - low) / (2 * this.#zoom);
      return Math.min(Math.max(value, low + margin), high - margin);
    };
    [this.width, this.height, this.scale] = [width, height, whole * this.#zoom];
    this.#centre = [inside(this.#centre[0], left, right), inside(this.#centre[1], bottom, top)];
    this.#svg.classList.toggle("zoomed", this.#zoom > 1);
  }

  /** Moves the view by so many pixels. */
  #move(dx, dy) {
    this.#centre = [this.#centre[0] + dx / this.scale, this.#centre[1] - dy / this.scale];
    this.#fit();
    this.#changed();
  }

  /** Zooms about a place, given in pixels from the middle. */
  #zoomBy(factor, dx, dy) {
    const before = this.#zoom;
    this.#zoom = Math.min(Math.max(before * factor, 1), MOST_ZOOM);
    this.#move(dx * (1 - before / this.#zoom), dy * (1 - before / this.#zoom));
  }

  #roll(event) {
    const { left, top } = this.#svg.getBoundingClientRect();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    this.#zoomBy(2 ** (-pixels / 300), event.clientX - left - this.width / 2, event.clientY - top - this.height / 2);
    event.preventDefault();
  }

  /** The arrow keys move an enlarged drawing while it has the focus. */
  #press(event) {
    const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
    if (!step || this.#zoom === 1) return;
    this.#move(...step);
    event.stopPropagation();
    event.preventDefault();
  }
}
