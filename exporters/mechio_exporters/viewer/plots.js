// The choice of plots: an overview with the first of each topic, or all of one topic.

class Plots {
  #data;
  #player;
  #panels = document.querySelector("#panels");
  #against = document.querySelector("#against select");
  #plots = [];
  #frame = 0;

  constructor(data, player) {
    [this.#data, this.#player] = [data, player];
    const choices = [{ name: "overview", panels: data.topics.map((topic) => topic.panels[0]) }, ...data.topics];
    let [chosen] = choices;
    for (const choice of choices) {
      const label = add(document.querySelector("#topics"), "label", {}, choice.name);
      const radio = add(label, "input", { type: "radio", name: "topic", value: choice.name, autocomplete: "off" });
      radio.checked = choice === chosen;
      radio.addEventListener("change", () => this.#open((chosen = choice)));
    }
    for (const { name } of data.abscissas) add(this.#against, "option", {}, name);
    this.#against.parentNode.hidden = data.abscissas.length < 2;
    this.#against.addEventListener("change", () => this.#open(chosen));
    this.#open(chosen);
    new ResizeObserver(() => this.#draw()).observe(this.#panels);
  }

  show(frame) {
    this.#frame = frame;
    for (const plot of this.#plots) plot.show(frame);
  }

  #open({ panels }) {
    const abscissa = this.#data.abscissas[this.#against.selectedIndex];
    this.#panels.replaceChildren();
    this.#plots = panels.map((panel) => new Plot(this.#panels, panel, abscissa, this.#player));
    this.#draw();
    this.show(this.#frame);
  }

  #draw() {
    for (const plot of this.#plots) plot.draw();
  }
}
