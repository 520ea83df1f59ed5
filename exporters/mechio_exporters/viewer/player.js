// The clock and its controls, and the start of the page.

/** Seconds that a cycle may take on the screen before its speed is changed to suit the eye. */
const [SHORTEST_CYCLE, LONGEST_CYCLE] = [2.5, 30];

class Player {
  #time;
  #last;
  #views;
  #button = document.querySelector("#play");
  #scrubber = document.querySelector("#scrubber");
  #speed = document.querySelector("#speed");
  #readings;
  #position = 0; // In frames, with the fraction that has passed of the next.
  #previewed = null;
  #request = null;

  constructor(data, stage) {
    [this.#time, this.#last] = [data.time, data.time.length - 1];
    this.#readings = [{ name: "time", unit: "s", values: data.time }, ...data.drives].map(({ name, unit, values }) => {
      const row = add(document.querySelector("#readout"), "div");
      add(row, "dt", {}, name);
      return display(add(row, "dd"), values, { suffix: ` ${unit}` });
    });
    this.#offerSpeeds(data.time.at(-1));
    this.#scrubber.max = this.#last;
    this.#views = [stage, new Plots(data, this)];
    this.#button.addEventListener("click", () => this.#toggle());
    this.#scrubber.addEventListener("input", () => this.seek(this.#scrubber.valueAsNumber));
    document.addEventListener("keydown", (event) => this.#press(event));
    const calm = matchMedia("(prefers-reduced-motion: reduce)");
    calm.addEventListener("change", () => calm.matches && this.seek(this.#frame));
    this.#show();
    if (!calm.matches) this.#play();
  }

  /** Stops at a frame. */
  seek(frame) {
    cancelAnimationFrame(this.#request);
    [this.#request, this.#previewed] = [null, null];
    this.#position = Math.min(Math.max(frame, 0), this.#last);
    set(this.#button, { "aria-label": "Play" });
    this.#show();
  }

  /** Shows a frame and holds the clock, until it is called with null. */
  preview(frame) {
    this.#previewed = frame;
    this.#show();
  }

  get #frame() {
    return this.#previewed ?? Math.round(this.#position);
  }

  #toggle() {
    if (this.#request === null) this.#play();
    else this.seek(this.#frame);
  }

  #play() {
    [this.#position, this.#previewed] = [this.#frame, null];
    let before = null;
    const tick = (now) => {
      const seconds = ((now - (before ?? now)) / 1000) * Number(this.#speed.value);
      before = now;
      if (this.#previewed === null) {
        this.#position = (this.#position + (seconds / this.#time.at(-1)) * this.#last) % this.#last;
        this.#show();
      }
      this.#request = requestAnimationFrame(tick);
    };
    this.#request = requestAnimationFrame(tick);
    set(this.#button, { "aria-label": "Pause" });
  }

  #show() {
    const frame = this.#frame;
    for (const view of this.#views) view.show(frame);
    const [time] = this.#readings.map((showValue) => showValue(frame));
    this.#scrubber.value = frame;
    set(this.#scrubber, { "aria-valuetext": time });
  }

  /** Speeds about the one that suits the cycle, and always real time. */
  #offerSpeeds(duration) {
    const suits = duration >= SHORTEST_CYCLE && duration <= LONGEST_CYCLE;
    const usual = suits ? 1 : roundUp(duration / (2.5 * SHORTEST_CYCLE));
    const speeds = new Set([1, ...[0.1, 0.2, 0.4, 1, 2, 4, 10].map((factor) => roundUp(factor * usual))]);
    for (const speed of [...speeds].sort((a, b) => a - b)) {
      add(this.#speed, "option", { value: speed }, speed === 1 ? "real time" : `${numberText(speed, 1)}\u00d7`);
    }
    this.#speed.value = usual;
  }

  /** Keys work anywhere, except those that the focused control has a use for. */
  #press(event) {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || target.matches("select")) return;
    const step = event.shiftKey ? 10 : 1;
    const frame = { ArrowLeft: this.#frame - step, ArrowRight: this.#frame + step, Home: 0, End: this.#last }[key];
    if (key === " " && !target.matches("button, summary, [type=checkbox]")) this.#toggle();
    else if (frame !== undefined && !target.matches("[type=radio]")) this.seek(frame);
    else return;
    event.preventDefault();
  }
}

function start(data) {
  const still = data.time.length === 1;
  const notes = Object.assign(document.querySelector("#notes"), { hidden: !data.notes.length, open: still });
  notes.querySelector("summary").textContent = `Notes (${data.notes.length})`;
  for (const note of data.notes) add(notes.querySelector("ul"), "li", {}, note);
  document.body.classList.toggle("still", still);
  const stage = new Stage(data);
  if (!still) new Player(data, stage);
}

start(JSON.parse(document.querySelector("#mechio-data").textContent));
