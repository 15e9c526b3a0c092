// A stretch of one episode, as clip.py made it, and what it holds at any time.

const STEP = 0.01; // as in packing.py
const SLACK = 1e-6; // s, for times that were rounded

function unpackSeries(differences) {
  let sum = 0;
  return differences.map((difference) => (sum += difference) * STEP);
}

function unpackLine([across, up]) {
  const y = unpackSeries(up);
  return unpackSeries(across).map((x, k) => [x, y[k]]);
}

function between(from, to, share) {
  return from + share * ((to ?? from) - from);
}

class Clip {
  static async unpack(base64) {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
    let text = "";
    for (let part = await reader.read(); !part.done; part = await reader.read()) text += part.value;
    return new Clip(JSON.parse(text));
  }

  constructor(data) {
    this.time = unpackSeries(data.time);
    this.start = this.time[0];
    this.end = this.time.at(-1);
    this.signals = data.signals.map(unpackSeries);
    this.surfaces = data.road.surfaces.map(unpackLine);
    this.reserved = data.road.reserved.map(unpackLine);
    this.signs = data.road.signs;
    this.solid = data.road.solid.map(unpackLine);
    this.broken = data.road.broken.map(unpackLine);
    this.stops = data.road.stops.map((stop) => ({ ...stop, line: unpackLine(stop.line) }));
    this.tracks = data.tracks.map((track) => ({
      ...track,
      size: unpackSeries(track.size),
      path: unpackLine(track.path),
      heading: unpackSeries(track.heading),
      indicator: unpackSeries(track.indicator).map(Math.round),
    }));
    this.plans = data.plans;
    this.lights = data.lights;
    this.choices = data.choices;
    this.events = data.events;
  }

  // The frame before `time`, and the share of the way to the next. After the end, the last frame.
  frameAt(time) {
    const frame = Math.max(this.time.findLastIndex((each) => each <= time + SLACK), 0);
    const span = this.time[frame + 1] - this.time[frame];
    return [frame, span ? Math.max((time - this.time[frame]) / span, 0) : 0];
  }

  actorsAt(time) {
    const [frame, share] = this.frameAt(time);
    return this.tracks
      .filter((track) => track.path[frame - track.first])
      .map(({ id, kind, size, first, path, heading, indicator }) => {
        const k = frame - first;
        const [x, y] = [0, 1].map((axis) => between(path[k][axis], path[k + 1]?.[axis], share));
        return { id, kind, size, x, y, indicator: indicator[k], heading: between(heading[k], heading[k + 1], share) };
      });
  }

  speedAt(time) {
    const [frame, share] = this.frameAt(time);
    return between(this.signals[0][frame], this.signals[0][frame + 1], share);
  }

  planAt(time) {
    const plan = this.plans.findLast((each) => each.time <= time + SLACK);
    return plan && { path: unpackLine(plan.path), predictions: plan.predictions.map(unpackLine) };
  }

  choiceAt(time) {
    return this.choices.findLast((each) => each.time <= time + SLACK);
  }

  lightAt(time, signal) {
    return this.lights.findLast(([when, which]) => which === signal && when <= time + SLACK)?.[2] ?? "dark";
  }
}
