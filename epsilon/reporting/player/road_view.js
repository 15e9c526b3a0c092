// The world from above, following the ego. All drawing is in metres. The colours are in player.css.

const LOOK_AHEAD = 0.15; // of the picture, by which the ego is behind its middle
const INVOLVED_FOR = 2; // s before and after an event in which its other actor is outlined

class RoadView {
  // `direction` is the world's heading that points to the right. `goal` is a list of outlines.
  constructor(canvas, clip, direction, goal) {
    Object.assign(this, { canvas, clip, direction, goal, pen: canvas.getContext("2d") });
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
    this.pointToGoal(ego);
  }

  // While it is out of the picture.
  pointToGoal(ego) {
    const { canvas, pen } = this;
    const away = ([x, y]) => Math.hypot(x - ego.x, y - ego.y);
    const nearest = this.goal.flat().sort((a, b) => away(a) - away(b))[0];
    if (!nearest) return;
    const { x, y } = pen.getTransform().transformPoint({ x: nearest[0], y: nearest[1] });
    const [across, down] = [x - canvas.width / 2, y - canvas.height / 2];
    if (Math.abs(across) < canvas.width / 2 && Math.abs(down) < canvas.height / 2) return;
    const arrow = "→↘↓↙←↖↑↗"[(Math.round((4 * Math.atan2(down, across)) / Math.PI) + 8) % 8];
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    Object.assign(pen, { font: "13px sans-serif", fillStyle: this.style.getPropertyValue("--goal") });
    pen.fillText(`Goal ${away(nearest).toFixed(0)} m ${arrow}`, 8, 18);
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
    for (const [outlines, colour] of [[clip.surfaces, "asphalt"], [clip.reserved, "reserved"], [clip.route, "route"]]) {
      for (const outline of outlines) {
        this.stroke([outline], colour, 0.25); // closes the seams between lanes
        this.fill(colour);
      }
    }
    for (const outline of this.goal) {
      this.trace([[...outline, outline[0]]]);
      this.pen.globalAlpha = 0.4;
      this.fill("goal");
      this.pen.globalAlpha = 1;
      this.outline("goal", 0.4);
    }
    for (const sign of clip.signs) this.drawSign(sign);
    this.stroke(clip.solid, "paint", 0.18);
    this.stroke(clip.broken, "paint", 0.18, [3, 6]);
    for (const { signal, line } of clip.stops) {
      if (signal === null) this.stroke([line], "paint", 0.6);
      else this.stroke([line], clip.lightAt(time, signal), 1);
    }
  }

  drawSign([text, place]) {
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
    this.stroke([plan.path], "halo", 0.7);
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
    if (id === EGO_ID) this.outline("halo", 0.2);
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
