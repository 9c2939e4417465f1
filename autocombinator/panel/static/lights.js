// Light the diagram from the controller's state. Only what is detected is shown as so.

import { put, redraw, svg, write } from "./dom.js";

export const placeOf = (node) => {
  const [x, y] = node.dataset.at.split(" ").map(Number);
  return { x, y };
};

/** The parts of the drawing, by kind and then by name. */
export function partsOf(drawing) {
  const named = (kind) =>
    new Map(
      [...drawing.querySelectorAll(`[data-${kind}]`)].map((node) => [node.dataset[kind], node]),
    );
  return Object.fromEntries(
    ["element", "signal", "device", "end"].map((kind) => [kind, named(kind)]),
  );
}

/** How an aspect is drawn. One that a route names may mean anything, so it is never green. */
export function aspectStyle({ shunt, named }, aspect) {
  if (named.includes(aspect)) return "named";
  return shunt && aspect === "proceed" ? "shunt" : aspect;
}

export function describeSignal({ aspect, detected, blocked }) {
  const shown = detected === null ? "is not detected" : `shows ${detected}`;
  return (
    shown + (aspect === detected ? "" : `, ordered to ${aspect}`) + (blocked ? ", blocked" : "")
  );
}

export function describeDevice(device) {
  const { detected, commanded, moving, assumed, locked_by, blocked, road_lights } = device;
  return [
    detected === null
      ? "is not proved"
      : `is ${assumed ? "assumed (it has no contacts)" : "proved"} ${detected}`,
    moving && `moving to ${commanded}`,
    road_lights && "with its road lights on",
    locked_by.length && `locked by ${locked_by.join(", ")}`,
    blocked && "blocked",
  ]
    .filter(Boolean)
    .join(", ");
}

export function describeSection({ state, remembered, locked_by, overlap_of, blocked }) {
  return [
    state === "undetected" ? "has no detection" : `is ${state}`,
    remembered && "remembered as occupied",
    locked_by.length && `locked by ${locked_by.join(", ")}`,
    overlap_of.length && `the overlap of ${overlap_of.join(", ")}`,
    blocked && "blocked",
  ]
    .filter(Boolean)
    .join(", ");
}

/** For each element on a route's way, the sides by which it is entered and left. */
const waysOf = (route, part = "path") =>
  new Map(
    route.moves.flatMap((move) =>
      move[part].map(({ element, entry, exit }) => [element, [entry, exit]]),
    ),
  );

const lies = (piece, sides) => piece.dataset.sides.split(" ").every((side) => sides.includes(side));

export function preview(parts, route) {
  const ways = route ? waysOf(route) : new Map();
  for (const [name, node] of parts.element) {
    for (const piece of node.querySelectorAll(".piece")) {
      put(piece, "data-preview", ways.has(name) && lies(piece, ways.get(name)));
    }
  }
}

export function lights(station, drawing, parts) {
  const ways = new Map(station.routes.map((route) => [route.name, waysOf(route)]));
  const overlaps = new Map(station.routes.map((route) => [route.name, waysOf(route, "overlap")]));
  const devices = new Map(station.devices.map((device) => [device.name, device]));
  const signals = new Map(station.signals.map((signal) => [signal.name, signal]));
  const hands = drawing.appendChild(svg("g"));
  const shown = new WeakMap();
  // The stream replaces only the entries that change, so an unchanged one is the same object.
  const changed = (node, ...views) => {
    const before = shown.get(node);
    shown.set(node, views);
    return !before || views.some((view, index) => view !== before[index]);
  };

  function lightElement(name, node, section, device) {
    const way = section.locked_by.map((route) => ways.get(route).get(name)).find(Boolean);
    const overlap = section.overlap_of.map((route) => overlaps.get(route).get(name)).find(Boolean);
    const pieces = [...node.querySelectorAll(".piece")];
    const laid = pieces.filter(
      (piece) => !device?.detected || piece.dataset.position === device.detected,
    );
    const joined = laid.flatMap((piece) => piece.dataset.sides.split(" "));
    for (const piece of pieces) {
      const { position } = piece.dataset;
      let light = section.blocked && "blocked";
      if (overlap && lies(piece, overlap)) light = "overlap";
      if (way && lies(piece, way)) light = "locked";
      if (section.remembered && lies(piece, joined)) light = "remembered";
      if (section.state === "occupied" && lies(piece, joined)) light = "occupied";
      if (section.state === "unknown") light = "unknown";
      put(piece, "data-light", light);
      const lie =
        position === device?.detected ? "proved" : device?.detected ? "against" : "unproved";
      put(piece, "data-lie", position && lie);
    }
    put(node, "data-heading", way && section.state !== "occupied" && !section.remembered && way[1]);
    put(node, "data-state", section.state);
    put(node, "aria-label", `section ${node.dataset.section} ${describeSection(section)}`);
  }

  function lightSignal(name, node, signal) {
    const look = aspectStyle(signals.get(name), signal.detected ?? "unknown");
    put(node, "data-aspect", look);
    const indicator = node.querySelector(".shown");
    if (indicator) write(indicator, look === "named" ? signal.detected : "");
    put(node, "data-disagrees", signal.detected !== signal.aspect);
    put(node, "data-blocked", signal.blocked);
    put(node, "aria-label", `signal ${name} ${describeSignal(signal)}`);
    write(node.querySelector(".doubt"), signal.detected === null ? "?" : "");
  }

  function lightDevice(name, node, device) {
    const { kind, passable } = devices.get(name);
    const lie = kind === "device" ? device.detected : device.detected?.[0].toUpperCase();
    write(node.querySelector(".lie"), lie ?? "?");
    put(node, "data-unproved", device.detected === null);
    put(node, "data-locked", device.locked_by.length > 0);
    put(node, "data-blocked", device.blocked);
    put(node, "data-lights", device.road_lights);
    put(node, "data-passable", passable !== null && device.detected === passable);
    put(node, "aria-label", `${kind} ${name} ${describeDevice(device)}`);
  }

  /** An arrow along the track, towards that end. Like any signal, it is on the train's left. */
  function handSignal(end) {
    // A track's name may hold a dot too.
    const dot = end.lastIndexOf(".");
    const [track, side] = [end.slice(0, dot), end.slice(dot + 1)];
    const [[x, y], ...onward] = station.legs[track][side];
    const [toX, toY] = onward.find((point) => point[0] !== x || point[1] !== y) ?? [x, y];
    const angle = (Math.atan2(toY - y, toX - x) * 180) / Math.PI;
    const upsideDown = Math.abs(angle) > 90;
    return svg(
      "g",
      {
        class: "hand",
        role: "img",
        "aria-label": `hand signal: a train may leave ${track} by its end ${side}`,
        "data-hand": end,
        transform: `translate(${x} ${y}) rotate(${angle}) translate(0 -24)`,
      },
      svg("path", { d: "M-58 -10H46V-16L68 0L46 16V10H-58Z" }),
      svg("text", { y: 4.5, transform: `translate(-4) rotate(${upsideDown * 180})` }, "⚑ may leave"),
    );
  }

  return (state) => {
    for (const [name, node] of parts.element) {
      const section = state.sections[node.dataset.section];
      const device = node.querySelector("[data-position]") ? state.devices[name] : undefined;
      if (changed(node, section, device)) lightElement(name, node, section, device);
    }
    for (const [name, node] of parts.signal) {
      if (changed(node, state.signals[name])) lightSignal(name, node, state.signals[name]);
    }
    for (const [name, node] of parts.device) {
      if (changed(node, state.devices[name])) lightDevice(name, node, state.devices[name]);
    }
    redraw(hands, state.hand_ends, () => state.hand_ends.map(handSignal));
  };
}

export function legend(station) {
  const sample = (...shapes) => svg("svg", { class: "diagram", viewBox: "-20 -14 40 28" }, shapes);
  const track = (light) =>
    sample(
      svg(
        "g",
        { "data-light": light },
        ["rail", "pattern"].map((layer) => svg("path", { class: layer, d: "M-20 0H20" })),
      ),
    );
  const signal = (aspect) =>
    sample(
      svg(
        "g",
        { "data-aspect": aspect },
        aspect === "shunt"
          ? svg("rect", { class: "lamp", x: -9.5, y: -9.5, width: 19, height: 19 })
          : svg("circle", { class: "lamp", r: 11 }),
        svg("path", { class: "arm", d: "M-7 0H7" }),
      ),
    );
  const aspects = new Set(
    station.signals.flatMap((each) => each.aspects.map((aspect) => aspectStyle(each, aspect))),
  );
  if (station.routes.some((route) => route.call_on)) aspects.add("call-on");
  const words = { named: "as named beside it" };
  return [
    [track(null), "clear"],
    [track("locked"), "locked for a train"],
    ...(station.overlap ? [[track("overlap"), "overlap"]] : []),
    [track("occupied"), "occupied"],
    ...(station.undetected ? [[track("remembered"), "remembered as occupied"]] : []),
    [track("unknown"), "unknown"],
    ...["stop", "caution", "preliminary", "proceed", "named", "call-on", "shunt"]
      .filter((a) => aspects.has(a))
      .map((a) => [signal(a), words[a] ?? a]),
  ];
}
