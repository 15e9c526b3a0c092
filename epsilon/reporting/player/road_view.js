// The world from above, following the ego. All drawing is in metres. The colours are in player.css.

const EGO_ID = 0;
const LOOK_AHEAD = 0.15; // of the picture, by which the ego is behind its middle
const INVOLVED_FOR = 2; // s before and after an event in which its other actor is outlined

class RoadView {
  // `direction` is the world's heading that points to the right.
  constructor(canvas, clip, direction) {
    Object.assign(this, { canvas, clip, direction, pen: canvas.getContext("2d") });
    this.style = getComputedStyle(canvas);
  }

  draw(time, pixelsPerMetre) {
    const actors = this.clip.actorsAt(time);
    const ego = actors.find((actor) => actor.id === EGO_ID);
    if (!ego) return;
    this.follow(ego, pixelsPerMetre);
    this.drawRoad(time);
    this.drawPlan(this.clip.planAt(time));
    const near = this.clip.events.filter((event) => Math.abs(event.time - time) < INVOLVED_FOR);
    for (const actor of actors) this.drawActor(actor, near.some((event) => event.actor === actor.id));
  }

  follow(ego, pixelsPerMetre) {
    const { canvas, pen } = this;
    const scale = pixelsPerMetre * devicePixelRatio;
    const ahead = ego.heading - this.direction;
    canvas.width = canvas.clientWidth * devicePixelRatio; // this also clears it
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.translate(
      canvas.width * (0.5 - LOOK_AHEAD * Math.cos(ahead)),
      canvas.height * (0.5 + LOOK_AHEAD * Math.sin(ahead)),
    );
    pen.scale(scale, -scale);
    pen.rotate(-this.direction);
    pen.translate(-ego.x, -ego.y);
    pen.lineJoin = "round";
  }

  drawRoad(time) {
    const { clip } = this;
    for (const surface of clip.surfaces) {
      this.stroke([surface], "asphalt", 0.25); // closes the seams between lanes
      this.fill("asphalt");
    }
    for (const surface of clip.reserved) {
      this.trace([surface]);
      this.fill("reserved");
    }
    for (const sign of clip.signs) this.drawSign(sign);
    this.stroke(clip.solid, "paint", 0.18);
    this.stroke(clip.broken, "paint", 0.18, [3, 6]);
    for (const { signal, line } of clip.stops) {
      if (signal === null) this.stroke([line], "paint", 0.6);
      else this.stroke([line], clip.lightAt(time, signal), 1);
    }
  }

  drawSign({ text, place }) {
    const { pen } = this;
    pen.save();
    pen.translate(...place);
    pen.rotate(this.direction);
    pen.scale(0.1, -0.1); // upright, and in a font size that every browser honours
    Object.assign(pen, { font: "16px sans-serif", textBaseline: "middle" });
    pen.fillStyle = this.style.getPropertyValue("--paint");
    pen.fillText(text, 0, 0);
    pen.restore();
  }

  drawPlan(plan) {
    if (!plan) return;
    this.stroke(plan.predictions, "prediction", 0.22, [0.7, 0.5]);
    this.stroke([plan.path], "ego", 0.5);
  }

  drawActor({ id, kind, size: [length, width], x, y, heading, indicator }, involved) {
    const { pen } = this;
    const [front, side] = [length / 2, width / 2];
    const vulnerable = kind === "pedestrian" || kind === "cyclist";
    pen.save();
    pen.translate(x, y);
    pen.rotate(heading);
    this.trace([[[front, side], [-front, side], [-front, -side], [front, -side], [front, side]]]);
    this.fill(id === EGO_ID ? "ego" : vulnerable ? "vulnerable" : kind === "obstacle" ? "obstacle" : "vehicle");
    if (involved || vulnerable) this.outline(involved ? "red" : "vulnerable", 0.35);
    if (!vulnerable && kind !== "obstacle") {
      const windscreen = front - Math.min(0.3 * length, 1.5);
      this.stroke([[[windscreen, -0.75 * side], [windscreen, 0.75 * side]]], "ground", 0.5);
      const lamps = [front, -front].map((end) => [[end - 0.4, indicator * side], [end + 0.4, indicator * side]]);
      if (indicator) this.stroke(lamps, "yellow", 0.7);
    }
    pen.restore();
  }

  trace(lines) {
    this.pen.beginPath();
    for (const line of lines) line.forEach(([x, y], k) => (k ? this.pen.lineTo(x, y) : this.pen.moveTo(x, y)));
  }

  stroke(lines, colour, width, dashes = []) {
    this.trace(lines);
    this.outline(colour, width, dashes);
  }

  outline(colour, width, dashes = []) {
    this.pen.strokeStyle = this.style.getPropertyValue(`--${colour}`);
    this.pen.lineWidth = width;
    this.pen.setLineDash(dashes);
    this.pen.stroke();
  }

  fill(colour) {
    this.pen.fillStyle = this.style.getPropertyValue(`--${colour}`);
    this.pen.fill();
  }
}
