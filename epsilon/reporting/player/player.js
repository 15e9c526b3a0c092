// The controls. The address says which episode is shown, beside which, and at what time.

const LEAD_IN = 3; // s before its moment at which an episode opens
const PARTING_LEAD_IN = 1;

function addressOf(fields) {
  return `#${new URLSearchParams(fields)}`;
}

class Player {
  constructor(root, data) {
    Object.assign(this, { root, data, episodes: data.episodes, views: [] });
    this.controls = root.querySelector("form").elements;
    this.svg = root.querySelector(".timeline");
    this.request = null; // of the next animation frame, while it plays
    this.listen();
  }

  listen() {
    const { controls, svg } = this;
    const scrub = (event) => this.scrub(this.timeline.timeAt(event.clientX - svg.getBoundingClientRect().left));
    addEventListener("hashchange", () => this.follow());
    addEventListener("resize", () => this.views.length && this.arrange());
    controls.episode.onchange = () => (location.hash = addressOf({ episode: controls.episode.value }));
    controls.rival.onchange = () => (location.hash = addressOf({ episode: controls.episode.value, rival: controls.rival.value }));
    controls.play.onclick = () => (this.request === null ? this.play() : this.rest());
    controls.time.oninput = () => this.scrub(controls.time.valueAsNumber);
    controls.time.onchange = svg.onpointerup = () => this.rest();
    controls.zoom.oninput = () => this.show(this.time);
    controls.link.onclick = () => {
      this.rest();
      copy(controls.link, location.href);
    };
    svg.onpointerdown = svg.onpointermove = (event) => event.buttons === 1 && scrub(event);
  }

  // An address that names no episode, such as that of a table, leaves the player as it is.
  async follow() {
    const asked = new URLSearchParams(location.hash.slice(1));
    if (!asked.has("episode") && this.opening) return;
    const placeOf = (name) => this.episodes.findIndex((episode) => episode.name === name);
    const unknown = [asked.get("episode"), asked.get("rival")].filter((name) => name && placeOf(name) < 0);
    const warning = { hidden: !unknown.length, textContent: `These results have no episode ${unknown[0]}.` };
    Object.assign(this.root.querySelector(".warning"), warning);
    const own = [placeOf(asked.get("episode")), this.data.featured[0], 0].find((place) => place >= 0);
    const rival = asked.has("rival") ? placeOf(asked.get("rival")) : (this.episodes[own].rival ?? -1);
    await this.open(rival < 0 ? [own] : [own, rival], parseFloat(asked.get("t")));
    if (!asked.has("episode")) return;
    this.root.scrollIntoView();
    if (!this.root.contains(document.activeElement)) this.root.focus({ preventScroll: true });
  }

  stored(place, condition = "") {
    return this.root.querySelector(`script[data-episode="${place}"]${condition}`);
  }

  holds(place) {
    return this.data.served || Boolean(this.stored(place));
  }

  // The clip, or a sentence that says why there is none. Of long episodes, both show the times of the first.
  async load(place, first) {
    if (this.data.served) {
      const answer = await fetch(String(place)).catch(() => null);
      if (!answer) return "The command that served this page has ended. This starts it again:";
      return answer.ok ? new Clip(await unpack(await answer.text())) : answer.text();
    }
    const start = (this.stored(first, "[data-own]") ?? this.stored(first))?.dataset.start;
    const script = this.stored(place, start ? `[data-start="${start}"]` : "");
    if (script) return new Clip(await unpack(script.textContent));
    return "This file does not hold this drive. With the results at hand, this command plays it and all others:";
  }

  async open(places, time) {
    const opening = (this.opening = Symbol());
    this.pause();
    this.root.ariaBusy = "true";
    this.controls.transport.disabled = true;
    this.controls.clock.value = "";
    const clips = await Promise.all(places.map((place) => this.load(place, places[0])));
    if (opening !== this.opening) return; // another was chosen meanwhile
    this.offer(...places);
    const figures = [...this.root.querySelectorAll("figure")];
    figures.forEach((figure, k) => (figure.hidden = k >= places.length));
    const views = places.map((place, k) => this.describe(figures[k], this.episodes[place], clips[k]));
    this.views = views.filter(({ clip }) => clip instanceof Clip);
    this.svg.toggleAttribute("hidden", !this.views.length);
    if (this.views.length) this.stage(time);
    this.root.ariaBusy = "false";
  }

  offer(own, rival) {
    const { controls, episodes } = this;
    const option = (place, text) => new Option(`${text}: ${episodes[place].failure ?? "succeeded"}`, episodes[place].name);
    controls.episode.replaceChildren(...[...new Set([...this.data.featured, own])].map((k) => option(k, episodes[k].name)));
    controls.episode.value = episodes[own].name;
    const peers = [...episodes.keys()].filter((k) => k === rival || (k !== own && episodes[k].task === episodes[own].task));
    controls.rival.replaceChildren(new Option("nothing", ""), ...peers.map((k) => option(k, episodes[k].label)));
    controls.rival.value = episodes[rival]?.name ?? "";
  }

  describe(figure, episode, clip) {
    const part = (selector) => figure.querySelector(selector);
    const absent = !(clip instanceof Clip);
    figure.style.setProperty("--ego", episode.colour);
    part(".name").textContent = episode.label;
    part("figcaption span").textContent = episode.failure ?? "succeeded";
    part(".repeat code").textContent = episode.command;
    part(".absent p").textContent = absent ? clip : "";
    part(".absent code").textContent = `${this.data.command}=${episode.quoted ?? episode.name}`;
    part(".absent").hidden = !absent;
    for (const selector of ["canvas", ".readout", ".events"]) part(selector).hidden = absent;
    return { figure, episode, clip };
  }

  // Where either drive failed, they open where they part, if that is before the failure.
  stage(time) {
    const [failed, other] = this.views.toSorted((a, b) => Boolean(b.episode.failure) - Boolean(a.episode.failure));
    const parting = other && failed.episode.failure ? failed.clip.partingFrom(other.clip) : null;
    const moment = failed.clip.moment;
    this.time = Number.isFinite(time) ? time : Math.min((parting ?? Infinity) - PARTING_LEAD_IN, moment - LEAD_IN);
    const direction = failed.clip.directionAt(this.time);
    const goal = this.views.find(({ clip }) => clip.goalIsExact && clip.goal.length)?.clip.goal;
    for (const view of this.views) {
      const { figure, clip, episode } = view;
      const marks = [...clip.events];
      if (view === failed && parting !== null) marks.push({ time: parting, kind: "moment", text: "the two drives part" });
      if (!clip.events.some(({ time }) => Math.abs(time - clip.moment) < 0.01) && clip.start <= clip.moment && clip.moment <= clip.end) {
        marks.push({ time: clip.moment, kind: "moment", text: episode.failure ? "it leaves its route" : "its closest call" });
      }
      const button = ({ time, kind, text }) => {
        const onclick = () => {
          this.show(time);
          this.rest();
        };
        return element("button", { type: "button", className: kind, onclick }, `${time.toFixed(2)} s: ${text}`);
      };
      figure.querySelector(".events").replaceChildren(...marks.sort((a, b) => a.time - b.time).map(button));
      const own = clip.goalIsExact || episode.task !== this.views[0].episode.task ? clip.goal : (goal ?? clip.goal);
      view.road = new RoadView(figure.querySelector("canvas"), clip, direction, own);
    }
    this.controls.transport.disabled = false;
    this.arrange();
  }

  arrange() {
    this.timeline = new Timeline(this.svg, this.views);
    Object.assign(this.controls.time, { min: this.timeline.start.toFixed(2), max: this.timeline.end.toFixed(2) });
    this.show(this.time);
  }

  show(time) {
    this.time = Math.min(Math.max(time, this.timeline.start), this.timeline.end);
    this.controls.time.value = this.time;
    this.controls.clock.value = `${this.time.toFixed(2)} s`;
    this.timeline.show(this.time);
    for (const { figure, clip, road } of this.views) {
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
      else this.rest();
    };
    this.request = requestAnimationFrame(step);
    this.controls.play.textContent = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.request = null;
    this.controls.play.textContent = "Play";
  }

  // Pauses, and enters the moment in the address.
  rest() {
    const { episode, rival } = this.controls;
    this.pause();
    history.replaceState(null, "", addressOf({ episode: episode.value, rival: rival.value, t: this.time.toFixed(2) }));
  }
}
