// How routes are told of, wherever they are listed.

import { action, html, request } from "./dom.js";

export const describeRoute = ({ state, queued, automatic, on_sight: onSight }) =>
  [state, onSight && "on sight", queued && "queued", automatic && "automatic"]
    .filter(Boolean)
    .join(", ");

/** The move with which a train ends that begins with this one, and runs past the route's signals. */
export function lastMove(route, move) {
  let last = move;
  for (const _ of route.moves)
    last = route.moves.find((next) => next.signal && next.signal === last.exit) ?? last;
  return last;
}

/** "S1 → S3", for each train that it lets go. */
export function journeys(route) {
  const firsts = route.moves.filter(
    (move) => !move.signal || !route.moves.some((other) => other.exit === move.signal),
  );
  return (firsts.length ? firsts : route.moves.slice(0, 1)).map((move) => {
    const last = lastMove(route, move);
    return `${move.signal ?? `⚑ ${move.track}`} → ${last.exit ?? last.path.at(-1).element}`;
  });
}

export function routeActions(panel, name, view) {
  const ask = (label, ...words) =>
    action(label, () => panel.send(request(words[0], name, ...words.slice(1))), name);
  const route = panel.routes.get(name);
  const opens = route.moves.some((move) => move.signal);
  const free = view.state === "free";
  return [
    (free || view.state === "stopped" || view.state === "cancelled") &&
      ask(free ? "Set" : "Set again", "set"),
    free && route.call_on && ask("Call on", "call-on"),
    (!free || view.queued) && ask("Cancel", "cancel"),
    !free && ask("Release", "release"),
    free && !view.queued && !route.automatic && ask("Queue", "queue"),
    opens && (view.automatic ? ask("Auto off", "auto", "off") : ask("Auto", "auto")),
  ];
}

/** A route's name, which opens its card and brings all of it into sight. */
export const routeLink = (panel, name) =>
  html("button", { class: "plain", onclick: () => panel.show({ kind: "route", name }) }, name);

/** The route is lit on the diagram while the pointer or the keyboard is on the node. */
export function previewing(panel, node, name) {
  for (const type of ["pointerenter", "focusin"])
    node.addEventListener(type, () => panel.preview(name));
  node.addEventListener("pointerleave", () => panel.preview(null));
  return node;
}
