// The simulator's trains, drawn where they really are, whatever the track circuits say.

import { put, svg, write } from "./dom.js";

const apart = (a, b) => Math.hypot(b[0] - a[0], b[1] - a[1]);
const lengthOf = (line) =>
  line.slice(1).reduce((sum, point, index) => sum + apart(line[index], point), 0);

/** The piece of a line between two fractions of its length. */
function part(line, start, end) {
  const whole = lengthOf(line);
  const points = [];
  let covered = 0;
  line.slice(1).forEach((b, index) => {
    const a = line[index];
    const span = apart(a, b);
    const at = (distance) => a.map((value, axis) => value + ((b[axis] - value) * distance) / span);
    const [from, to] = [
      Math.max(0, start * whole - covered),
      Math.min(span, end * whole - covered),
    ];
    if (span > 0 && from <= to) points.push(at(from), at(to));
    covered += span;
  });
  return points.length ? points : [line[0], line[0]];
}

/** Whether a train's name lies over a box. */
const covers = ({ x, y, reach }, box) =>
  x + reach > box.x && x - reach < box.x + box.width && y + 9 > box.y && y - 9 < box.y + box.height;

export function trains(station, drawing) {
  const layer = drawing.querySelector(".trains");
  const drawn = new Map();
  const trackNames = [...drawing.querySelectorAll(".track-name")].map((node) => ({
    node,
    box: node.getBBox(),
  }));
  const marks = [...drawing.querySelectorAll(".name, .post, .device .halo")].map((node) =>
    node.getBBox(),
  );
  const leg = ([element, side]) => station.legs[element][side];
  const way = ({ entry, exit }) => [...leg(entry)].reverse().concat(leg(exit));

  function create(name) {
    const width = 10 + 9 * name.length;
    const node = svg(
      "g",
      { class: "train", "data-train": name },
      svg("path", { class: "outline" }),
      svg("path", { class: "body" }),
      svg(
        "g",
        {},
        svg("rect", { x: -width / 2, y: -9, width, height: 18, rx: 6 }),
        svg("text", { y: 4.5 }),
      ),
      svg("path", { class: "nose", d: "M-3 -6L6 0L-3 6Z" }),
    );
    drawn.set(name, layer.appendChild(node));
    return node;
  }

  function move(node, train, labels, paused) {
    const line = train.lies.flatMap((each) => part(way(each), each.start, each.end));
    // The round ends would otherwise reach over a joint that the train has not.
    const trim = Math.min(0.45, 11 / Math.max(1, lengthOf(line)));
    const body = part(line, trim, 1 - trim);
    const [outline, colour, label, nose] = node.children;
    for (const path of [outline, colour]) put(path, "d", `M${body.join("L")}`);
    const front = train.lies.at(-1);
    const [a, b] = part(way(front), Math.max(0, front.end - 0.01), Math.max(0.01, front.end)).slice(
      -2,
    );
    const angle = (Math.atan2(b[1] - a[1], b[0] - a[0]) * 180) / Math.PI;
    put(nose, "transform", `translate(${body.at(-1)}) rotate(${angle})`);
    // The name rides on the train. If that is too short, the name goes on its right, away from signals.
    const [x, y] = part(body, 0.5, 0.5)[0];
    const fits = lengthOf(body) > 28 + 9 * train.name.length;
    const reach = 5 + 4.5 * train.name.length;
    const upright = Math.abs(Math.abs(angle) - 90) < 30;
    const right = upright
      ? [-Math.sign(angle) * (reach + 14), 0]
      : [0, Math.abs(angle) > 90 ? -23 : 23];
    const places = [...(fits && !upright ? [0] : []), 1, -1, 2, -2].map((times) => ({
      x: x + times * right[0],
      y: y + times * right[1],
      reach,
    }));
    // Trains that stand together must not cover each other's names.
    const clashes = (one) => (other) =>
      Math.abs(one.x - other.x) < one.reach + other.reach && Math.abs(one.y - other.y) < 18;
    const free = places.filter((each) => !labels.some(clashes(each)));
    // That of a moving train would jump about if it dodged what it passes.
    const moving = train.speed > 0 && !paused;
    const inTheClear = (each) => moving || !marks.some((box) => covers(each, box));
    const place = free.find(inTheClear) ?? free[0] ?? places[0];
    put(label, "transform", `translate(${place.x} ${place.y})`);
    write(label.lastChild, train.name);
    put(node, "data-state", train.state);
    put(node, "data-at", `${x} ${y}`);
    labels.push(place);
  }

  return (state) => {
    const now = (state.simulator?.trains ?? []).filter((train) => train.lies.length);
    for (const [name, node] of drawn) {
      if (!now.some((train) => train.name === name)) {
        node.remove();
        drawn.delete(name);
      }
    }
    const labels = [];
    for (const train of now)
      move(drawn.get(train.name) ?? create(train.name), train, labels, state.simulator.paused);
    for (const { node, box } of trackNames) {
      const covered = labels.some((label) => covers(label, box));
      put(node, "visibility", covered && "hidden");
    }
  };
}
