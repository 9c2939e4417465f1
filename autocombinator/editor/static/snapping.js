// Where a pointer is taken to be: on the grid, on a line, or on a thing. A place is [x, y].

export const SQUARE = 80;
export const HALF = SQUARE / 2;

export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const times = (a, factor) => [a[0] * factor, a[1] * factor];
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
export const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
export const apart = (a, b) => Math.hypot(...minus(a, b));
export const same = (a, b) => apart(a, b) < 1;
export const onGrid = (place, step = SQUARE, origin = [0, 0]) =>
  plus(
    origin,
    minus(place, origin).map((value) => Math.round(value / step) * step),
  );

export function nearest(items, distance, reach = Infinity) {
  let best;
  for (const item of items) {
    const found = distance(item);
    if (found <= reach && !(best && found === reach)) [best, reach] = [item, found];
  }
  return best;
}

function foot({ from, to }, place) {
  const step = minus(to, from);
  const share = dot(minus(place, from), step) / (dot(step, step) || 1);
  return plus(from, times(step, Math.min(1, Math.max(0, share))));
}

export const pieceAt = (view, place, reach) =>
  nearest(view.pieces, (piece) => apart(foot(piece, place), place), reach);

export const vertexAt = (view, place, reach, kinds) =>
  nearest(
    view.vertices.filter(({ kind }) => !kinds || kinds.includes(kind)),
    ({ at }) => apart(at, place),
    reach,
  );

/** Where the piece crosses a line of the grid, if it does so close by. */
function along(piece, place, step) {
  const [on, run] = [foot(piece, place), minus(piece.to, piece.from)];
  const axis = Math.abs(run[0]) >= Math.abs(run[1]) ? 0 : 1;
  const share = (onGrid(on, step)[axis] - piece.from[axis]) / run[axis];
  return share >= 0 && share <= 1 ? plus(piece.from, times(run, share)) : null;
}

/** For the pen: an end, a line, or else a dot of the grid that has `origin` on it. */
export function penPlace(view, place, origin) {
  const vertex = vertexAt(view, place, 26, ["end", "junction"]);
  if (vertex) return vertex.at;
  const dot = onGrid(place, SQUARE, origin);
  const piece = !pieceAt(view, dot, 1) && pieceAt(view, place, 18);
  return piece ? (along(piece, place, SQUARE) ?? foot(piece, place)) : dot;
}

/** From one place to another by a straight and a slant, in the order that suits a junction. */
export function course(view, from, to) {
  const step = minus(to, from);
  const side = Math.min(...step.map(Math.abs));
  const slant = step.map((value) => Math.sign(value) * side);
  const rest = minus(step, slant);
  if (side < 12 || Math.hypot(...rest) < HALF - 1) return [from, to];
  const beside = (place) => pieceAt(view, place, 1) && !vertexAt(view, place, 1, ["end"]);
  const leaves = beside(from) && !beside(to) && !pieceAt(view, plus(from, times(slant, 0.3)), 1);
  return [from, plus(from, leaves ? slant : rest), to];
}

/** For signals, breaks and roads: a place on the track, and the heading of the trains there. */
export function linesidePlace(view, place) {
  const piece = pieceAt(view, place, 46);
  if (!piece) return null;
  const junctions = view.vertices.filter(({ kind }) => kind === "junction");
  const onLeg = junctions.some(({ name }) => name === piece.element);
  const on = foot(piece, place);
  const joint = vertexAt(view, on, onLeg ? SQUARE : 20, ["break", "joint"]);
  let at = joint && pieceAt({ pieces: [piece] }, joint.at, 1) && joint.at;
  at ||= along(piece, place, HALF) ?? on;
  const run = minus(piece.to, piece.from);
  const way = times(run, 1 / (Math.hypot(...run) || 1));
  const stop = vertexAt(view, at, 8, ["end", "junction"]);
  if (stop) {
    const inwards = same(stop.at, piece.from) ? 1 : -1;
    at = foot(piece, plus(at, times(way, inwards * HALF)));
  }
  // A signal stands on the left of its trains. On the line itself, it faces the nearest points.
  const side = cross(way, minus(place, on));
  const guarded = nearest(junctions, (junction) => apart(junction.at, at));
  const forwards = Math.abs(side) > 7 ? side < 0 : !guarded || dot(minus(guarded.at, at), way) >= 0;
  return { at, way: times(way, forwards ? 1 : -1) };
}

/** The vertices of the straight line of which the piece is a part. */
export function straightLine(view, piece) {
  const run = minus(piece.to, piece.from);
  const inLine = (place) => Math.abs(cross(run, minus(place, piece.from))) < Math.hypot(...run);
  const pieces = view.pieces.filter(({ from, to }) => inLine(from) && inLine(to));
  const places = [piece.from, piece.to];
  for (const place of places) {
    for (const ends of pieces.map(({ from, to }) => [from, to])) {
      if (!ends.some((end) => same(end, place))) continue;
      places.push(...ends.filter((end) => !places.some((known) => same(known, end))));
    }
  }
  return places;
}
