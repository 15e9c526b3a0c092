// The controls: which case is shown, and at what time.

const LEAD_IN = 3; // s before the moment that matters at which a case opens

class Player {
  constructor(root) {
    this.root = root;
    this.controls = root.querySelector("form").elements;
    this.svg = root.querySelector(".timeline");
    this.request = null; // of the next animation frame, while it plays
    this.listen();
    this.open();
  }

  listen() {
    const { controls, svg } = this;
    const scrub = (event) => this.scrub(this.timeline.timeAt(event.clientX - svg.getBoundingClientRect().left));
    controls.episode.onchange = () => this.open();
    controls.play.onclick = () => (this.request === null ? this.play() : this.pause());
    controls.time.oninput = () => this.scrub(controls.time.valueAsNumber);
    controls.zoom.oninput = () => this.show(this.time);
    controls.beside.onchange = () => this.arrange();
    svg.onpointerdown = svg.onpointermove = (event) => event.buttons === 1 && scrub(event);
    addEventListener("resize", () => this.views && this.arrange());
    for (const link of document.querySelectorAll("a[data-case]")) {
      link.onclick = () => {
        controls.episode.value = link.dataset.case;
        this.open();
      };
    }
  }

  async open() {
    this.pause();
    this.root.ariaBusy = "true";
    const chosen = this.controls.episode.value;
    const articles = [...this.root.querySelectorAll("article")];
    const figures = [...articles[chosen].querySelectorAll("figure")];
    const packed = figures.map((figure) => document.getElementById(figure.dataset.clip).textContent);
    const clips = await Promise.all(packed.map(Clip.unpack));
    if (chosen !== this.controls.episode.value) return; // another was chosen meanwhile
    articles.forEach((article) => (article.hidden = article !== articles[chosen]));
    this.time = articles[chosen].dataset.moment - LEAD_IN;
    const direction = clips[0].actorsAt(this.time).find((actor) => actor.id === EGO_ID)?.heading ?? 0;
    this.views = figures.map((figure, k) => this.makeView(figure, clips[k], direction));
    this.controls.beside.disabled = figures.length < 2;
    this.arrange();
    this.root.ariaBusy = "false";
  }

  makeView(figure, clip, direction) {
    const buttons = clip.events.map(({ time, kind, text }) => {
      const properties = { className: kind, textContent: `${time.toFixed(2)} s: ${text}` };
      return Object.assign(document.createElement("button"), properties, { onclick: () => this.scrub(time) });
    });
    figure.querySelector(".events").replaceChildren(...buttons);
    const road = new RoadView(figure.querySelector("canvas"), clip, direction);
    return { figure, clip, road, planner: figure.querySelector(".name").textContent };
  }

  arrange() {
    this.views.forEach(({ figure }, place) => (figure.hidden = place > 0 && !this.controls.beside.checked));
    this.timeline = new Timeline(this.svg, this.views.filter(({ figure }) => !figure.hidden));
    Object.assign(this.controls.time, { min: this.timeline.start.toFixed(2), max: this.timeline.end.toFixed(2) });
    this.show(this.time);
  }

  show(time) {
    this.time = Math.min(Math.max(time, this.timeline.start), this.timeline.end);
    this.controls.time.value = this.time;
    this.controls.clock.value = `${this.time.toFixed(2)} s`;
    this.timeline.show(this.time);
    for (const { figure, clip, road } of this.timeline.views) {
      const now = Math.min(this.time, clip.end);
      const doing = this.time > clip.end + SLACK ? `ended at ${clip.end.toFixed(2)} s` : clip.choiceAt(now)?.text;
      road.draw(now, this.controls.zoom.valueAsNumber);
      figure.querySelector(".readout").textContent = `${clip.speedAt(now).toFixed(1)} m/s; ${doing ?? ""}`;
    }
  }

  scrub(time) {
    this.pause();
    this.show(time);
  }

  play() {
    if (this.time >= this.timeline.end - SLACK) this.show(this.timeline.start);
    let before;
    const step = (now) => {
      this.show(this.time + (this.controls.rate.value * (now - (before ?? now))) / 1000);
      before = now;
      if (this.time < this.timeline.end) this.request = requestAnimationFrame(step);
      else this.pause();
    };
    this.request = requestAnimationFrame(step);
    this.controls.play.textContent = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.request = null;
    this.controls.play.textContent = "Play";
  }
}

const player = new Player(document.getElementById("player"));
