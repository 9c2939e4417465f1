// Finding a signal, route, point or track by its name, and bringing it into sight.

import { byId, html } from "./dom.js";
import { placeOf } from "./lights.js";
import { journeys } from "./routes.js";

const MOST = 40;
const WORDS = { signal: "signal", route: "route", device: "point", element: "track", end: "end" };

/** Where on the drawing a thing lies. */
export function placesOf({ parts, routes }, { kind, name }) {
  if (kind !== "route") return [placeOf(parts[kind].get(name))];
  return routes.get(name).moves.flatMap(({ signal, exit, path }) =>
    [
      parts.signal.get(signal),
      parts.signal.get(exit) ?? parts.end.get(exit),
      ...path.map(({ element }) => parts.element.get(element)),
    ]
      .filter(Boolean)
      .map(placeOf),
  );
}

/** What an alarm is about, if that is on the diagram. A point may share its name with a section. */
export function subjectOf({ parts, routes }, { subject: name }) {
  const kind = ["signal", "device", "element"].find((each) => parts[each].has(name));
  if (kind) return { kind, name };
  if (routes.has(name)) return { kind: "route", name };
  const within = [...parts.element].find(([, node]) => node.dataset.section === name);
  return within && { kind: "element", name: within[0] };
}

export function foundCard(panel, { name: wanted, things }) {
  const row = (thing) =>
    html(
      "div",
      { class: "row" },
      html("button", { class: "plain", onclick: () => panel.show(thing) }, thing.name),
      html("small", {}, thing.about),
    );
  return [
    html("h2", {}, things.length ? `${things.length} found` : `Nothing is called “${wanted}”`),
    things.slice(0, MOST).map(row),
    things.length > MOST && html("p", {}, "Type more of the name to see the others."),
  ];
}

export function finding(panel) {
  const { parts, station } = panel;
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
  const kinds = new Map(station.devices.map(({ name, kind }) => [name, kind]));
  const named = (kind) =>
    [...parts[kind].keys()]
      .sort(new Intl.Collator("en", { numeric: true }).compare)
      .filter((name) => kind !== "element" || !kinds.has(name))
      .map((name) => ({ kind, name, about: kind === "device" ? kinds.get(name) : WORDS[kind] }));
  const all = [
    ...named("signal"),
    ...station.routes.map((route) => ({
      kind: "route",
      name: route.name,
      about: `${route.group ? "group" : "route"} ${journeys(route).join(", ")}`,
    })),
    ...["device", "element", "end"].flatMap(named),
  ].map((thing) => ({ ...thing, key: plain(thing.name), words: plain(thing.about) }));

  /** The name itself first. A route is also found by the signals that it joins. */
  function matches(text) {
    const wanted = plain(text);
    const rank = ({ kind, key, words }) =>
      [
        key === wanted,
        key.startsWith(wanted),
        key.includes(wanted),
        kind === "route" && wanted.split(/\s+/).every((word) => words.split(/,? /).includes(word)),
      ].indexOf(true);
    return all.filter((thing) => rank(thing) >= 0).sort((a, b) => rank(a) - rank(b));
  }

  const input = byId("find");
  input.oninput = () => {
    const name = input.value.trim();
    panel.choose(name ? { kind: "found", name, things: matches(name) } : null);
  };
  input.onkeydown = ({ key }) => {
    const [first] = key === "Enter" && input.value.trim() ? matches(input.value) : [];
    if (first) panel.show(first);
  };
  addEventListener("keydown", (event) => {
    if (event.key !== "f" || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target.matches("input, select")) return;
    event.preventDefault();
    input.focus();
  });

  panel.show = ({ kind, name }) => {
    input.value = "";
    input.blur(); // So that a phone puts its keyboard away.
    panel.choose({ kind, name });
    panel.camera.frame(placesOf(panel, { kind, name }));
  };
}
