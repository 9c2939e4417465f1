// Choosing things on the diagram, by pointer or keyboard, and setting a route by entrance and exit.

import { byId, pressable, put, request, svg } from "./dom.js";
import { placeOf } from "./lights.js";
import { lastMove } from "./routes.js";

/** A signal this far from a line still counts as on it. */
const BESIDE = 26;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function picking(panel, showDetails) {
  const { parts, station } = panel;
  const things = new Map();
  for (const [kind, nodes] of Object.entries(parts)) {
    for (const [name, node] of nodes) things.set(node, { kind, name });
  }
  const exitNode = (move) =>
    move.exit === null
      ? parts.element.get(move.path.at(-1).element)
      : (parts.signal.get(move.exit) ?? parts.end.get(move.exit));

  const onward = new Map(station.signals.map((signal) => [signal.name, []]));
  for (const route of station.routes) {
    // A shunt signal that a main route runs past is no entrance to that route.
    for (const move of route.moves.filter((each) => !each.passed))
      onward.get(move.signal)?.push({ route, move: lastMove(route, move) });
  }

  /** Each place that a train can be sent from a signal, with the routes that go straight there.
   * With none, it takes a chain of routes. */
  function exitsFrom(signal) {
    const exits = new Map();
    for (const { route, move } of onward.get(signal)) {
      exits.set(exitNode(move), [...(exits.get(exitNode(move)) ?? []), route.name]);
    }
    const reached = new Set([signal]);
    for (const from of reached) {
      for (const { route, move } of onward.get(from) ?? []) {
        if (route.moves.filter((each) => !each.passed).length > 1 || move.exit === null) continue;
        reached.add(move.exit);
        if (!exits.has(exitNode(move))) exits.set(exitNode(move), []);
      }
    }
    exits.delete(parts.signal.get(signal));
    return exits;
  }

  let chosen = null;
  let exits = new Map();

  panel.choose = (thing) => {
    if (exits.size && thing?.kind !== "choice") panel.hush();
    chosen = thing;
    exits = thing?.kind === "signal" && panel.mayCommand ? exitsFrom(thing.name) : new Map();
    panel.exits = [...exits].map(([node, routes]) => ({
      name: things.get(node).name,
      routes,
      take: () => press(node),
    }));
    for (const [node, { kind, name }] of things) {
      put(node, "data-chosen", kind === thing?.kind && name === thing.name);
      put(node, "data-exit", exits.has(node) && (exits.get(node).length ? "near" : "far"));
      put(node, "aria-description", exits.has(node) && `exit from ${thing.name}`);
    }
    panel.preview(thing?.kind === "route" ? thing.name : null);
    showDetails(chosen, panel.state);
    // The card may have taken room from the diagram.
    const node = parts[thing?.kind]?.get(thing.name);
    if (node) panel.camera.reveal(placeOf(node));
  };

  function press(node) {
    const thing = things.get(node);
    const routes = exits.get(node);
    if (routes?.length > 1) {
      panel.say(
        "hint",
        `There are ${routes.length} ways from ${chosen.name} to ${thing.name}. Choose one.`,
      );
      panel.choose({ kind: "choice", name: `${chosen.name} to ${thing.name}`, routes });
      byId("details").querySelector(".acts").focus();
    } else if (routes) {
      panel.send(request("set", ...(routes.length ? routes : [chosen.name, thing.name])));
      panel.choose(null);
    } else if (thing.kind === chosen?.kind && thing.name === chosen.name) {
      panel.choose(null);
    } else {
      panel.choose(thing);
      if (exits.size) panel.say("hint", `From ${thing.name}: now choose a lit exit.`);
    }
  }

  function nearestTowards(from, [dx, dy]) {
    const { x, y } = placeOf(from);
    let best = [Infinity, null];
    for (const node of stops) {
      const to = placeOf(node);
      const ahead = (to.x - x) * dx + (to.y - y) * dy;
      const aside = Math.abs((to.x - x) * dy + (to.y - y) * dx);
      const cost = ahead + aside / 10 + 6 * Math.max(0, aside - BESIDE);
      if (ahead > 1 && cost < best[0]) best = [cost, node];
    }
    return best[1];
  }

  // The diagram is one stop for the Tab key. The arrow keys move within it.
  const stops = [...things.keys()].filter((node) => !node.querySelector("[data-position]"));
  let current = parts.signal.values().next().value ?? stops[0];
  for (const [node, { kind, name }] of things) {
    pressable(node, () => press(node));
    put(node, "tabindex", node === current ? 0 : -1);
    if (kind === "end") put(node, "aria-label", `end ${name}`);
    if (kind === "element") {
      const { x, y } = placeOf(node);
      node.append(svg("circle", { class: "halo", cx: x, cy: y, r: 14 }));
      for (const rail of node.querySelectorAll(".rail")) {
        node.prepend(svg("path", { class: "reach wide", d: rail.getAttribute("d") }));
      }
    }
  }
  byId("diagram").addEventListener("focusin", ({ target }) => {
    if (!things.has(target)) return;
    put(current, "tabindex", -1);
    put((current = target), "tabindex", 0);
    if (target.matches(":focus-visible")) panel.camera.reveal(placeOf(target));
  });
  byId("diagram").addEventListener("keydown", (event) => {
    if (event.key in ARROWS) {
      event.preventDefault();
      nearestTowards(current, ARROWS[event.key])?.focus();
    } else if (event.key === "e" && exits.size) {
      const lit = [...exits.keys()];
      lit[(lit.indexOf(current) + 1) % lit.length].focus();
    }
  });
  byId("diagram").addEventListener(
    "click",
    (event) => event.target.closest("[role=button]") || panel.choose(null),
  );
  addEventListener("keydown", (event) => event.key === "Escape" && panel.choose(null));

  return (state) => showDetails(chosen, state);
}
