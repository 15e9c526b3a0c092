// A stretch of one episode, as clip.py made it, and what it holds at any time.

const STEP = 0.01; // as in packing.py
const SLACK = 1e-6; // s, for times that were rounded
const EGO_ID = 0;
const LANE_CHANGE_TURN = 0.4; // rad
const SAME_WAY = 1; // m from the line that the other ego drove
const SAME_PLACE = 3; // m from the other ego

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

function bytesOf(base64) {
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

function unpack(base64) {
  return new Response(new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

// From a point to the nearest on a line.
function distanceTo(line, [x, y]) {
  return line.reduce((least, [fromX, fromY], k) => {
    const [dx, dy] = [(line[k + 1]?.[0] ?? fromX) - fromX, (line[k + 1]?.[1] ?? fromY) - fromY];
    const share = Math.min(Math.max(((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1), 0), 1);
    return Math.min(least, Math.hypot(fromX + share * dx - x, fromY + share * dy - y));
  }, Infinity);
}

class Clip {
  constructor({ shapes, time, signals, stops, tracks, ...rest }) {
    Object.assign(this, rest);
    for (const [name, lines] of Object.entries(shapes)) this[name] = lines.map(unpackLine);
    this.time = unpackSeries(time);
    this.start = this.time[0];
    this.end = this.time.at(-1);
    this.signals = signals.map(unpackSeries);
    this.stops = stops.map(([signal, line]) => ({ signal, line: unpackLine(line) }));
    this.tracks = tracks.map((track) => ({
      ...track,
      size: unpackSeries(track.size),
      path: unpackLine(track.path),
      heading: unpackSeries(track.heading),
      indicator: unpackSeries(track.indicator).map(Math.round),
    }));
  }

  // The last time before its moment at which this ego was on the other's way, or else abreast of the other.
  // Null if they were still together then.
  partingFrom(other) {
    const way = other.tracks.filter(({ id }) => id === EGO_ID).flatMap(({ path }) => path);
    const times = this.time.filter((time) => time <= this.moment + SLACK);
    const onItsWay = (time) => distanceTo(way, [this.egoAt(time).x, this.egoAt(time).y]) < SAME_WAY;
    const abreast = (time) => {
      const [own, its] = [this.egoAt(time), other.egoAt(time)];
      return Math.hypot(own.x - its.x, own.y - its.y) < SAME_PLACE;
    };
    const lasts = [onItsWay, abreast].map((together) => times.findLast(together));
    return lasts.find((time) => time < times.at(-1)) ?? null;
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

  egoAt(time) {
    return this.actorsAt(time).find(({ id }) => id === EGO_ID);
  }

  // The ego's usual heading on this stretch, so that a lane change does not tilt the road.
  directionAt(time) {
    const now = this.egoAt(time).heading;
    const headings = this.tracks.find(({ id }) => id === EGO_ID).heading;
    const alike = headings.filter((heading) => Math.abs(heading - now) < LANE_CHANGE_TURN).sort((a, b) => a - b);
    return alike[alike.length >> 1] ?? now;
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
