// The card for whatever is chosen: its state in words, what holds it, and all that can be asked of it.

import { action, byId, html, put, redraw, request } from "./dom.js";
import { foundCard } from "./finding.js";
import { describeDevice, describeSection, describeSignal } from "./lights.js";
import { get } from "./link.js";
import { describeRoute, journeys, previewing, routeActions, routeLink } from "./routes.js";
import { ruleButton, ruleCard } from "./rules.js";

const WHY_EVERY = 600;

export function details(panel) {
  const card = byId("details");
  const { station } = panel;
  const row = (...children) => html("div", { class: "row" }, children);
  const instruction = (label, ...words) => action(label, () => panel.instruct(request(...words)));
  const blocking = (kind, name, { blocked }) =>
    action(blocked ? "Unblock" : "Block", () =>
      panel.send(request(blocked ? "unblock" : "block", kind, name)),
    );
  const routeRow = (state) => (name) =>
    previewing(
      panel,
      row(
        html(
          "span",
          { class: "grow" },
          routeLink(panel, name),
          ` ${journeys(panel.routes.get(name)).join(", ")} `,
          html("b", {}, describeRoute(state.routes[name])),
        ),
        row(routeActions(panel, name, state.routes[name])),
      ),
      name,
    );

  /** Those that one route reaches, or else those that take several. */
  function exits(title, near) {
    const button = ({ name, routes, take }) =>
      previewing(panel, action(name, take, routes.join(", ") || "By several routes"), routes[0]);
    const listed = panel.exits.filter(({ routes }) => routes.length > 0 === near);
    return listed.length > 0 && html("div", { class: "row exits" }, title, listed.map(button));
  }

  function faults(name, { simulator }, ...more) {
    if (!simulator) return null;
    const kinds = Object.keys(station.simulator.faults).filter((kind) =>
      station.simulator.faults[kind].includes(name),
    );
    const has = (kind) =>
      simulator.faults.some((fault) => fault.kind === kind && fault.target === name);
    const button = (kind) =>
      instruction(
        `${has(kind) ? "Mend" : "Fault"}: ${kind}`,
        has(kind) ? "mend" : "fault",
        kind,
        name,
      );
    return html(
      "div",
      { class: "acts" },
      html("h3", {}, "Instructor"),
      row(more, kinds.map(button)),
    );
  }

  let why = { signal: null, reasons: [], asked: 0 };
  function reasonsFor(signal, aspect) {
    if (why.signal !== signal || why.aspect !== aspect)
      why = { signal, aspect, reasons: [], asked: -Infinity };
    const mine = why;
    if (performance.now() - mine.asked > WHY_EVERY) {
      mine.asked = Infinity;
      get(`api/why?${new URLSearchParams({ signal })}`)
        .then((response) => response.json())
        .catch(() => ({ reasons: ["the controller did not say what holds it"] }))
        .then(({ reasons, rules }) => {
          mine.reasons = reasons.map((text, index) => [text, rules?.[index]]);
          mine.asked = performance.now();
        });
    }
    return mine.reasons;
  }

  // Each gives the facts that its card depends on, and a function that builds the card from them.
  const cards = {
    signal({ name }, state) {
      const view = state.signals[name];
      const reasons = reasonsFor(name, view.aspect);
      const routes = station.routes
        .filter((route) => route.moves.some((move) => move.signal === name))
        .map((route) => route.name);
      const signal = station.signals.find((each) => each.name === name);
      const kind = signal.shunt ? "Shunt signal" : signal.automatic ? "Automatic signal" : "Signal";
      return [
        [view, reasons, routes.map((route) => describeRoute(state.routes[route]))],
        () => [
          html("h2", {}, `${kind} ${name} ${describeSignal(view)}`),
          exits("Set a route to", true),
          html(
            "ul",
            { class: "reasons" },
            reasons.map(([text, rule]) => html("li", {}, text, ruleButton(panel, rule))),
          ),
          [...routes]
            .sort((a, b) => state.routes[b].holds - state.routes[a].holds)
            .map(routeRow(state)),
          exits("Further on", false),
          !signal.distant_for && row(blocking("signal", name, view)),
          faults(name, state),
        ],
      ];
    },
    device({ name }, state) {
      const view = state.devices[name];
      const { kind, positions, coupled } = station.devices.find((device) => device.name === name);
      const move = (position) =>
        action(`Move to ${position}`, () => panel.send(request("move", name, position)));
      return [
        view,
        () => [
          html(
            "h2",
            {},
            `${kind[0].toUpperCase()}${kind.slice(1)} ${name} ${describeDevice(view)}`,
          ),
          coupled.length > 0 && html("p", {}, `It moves with ${coupled.join(", ")}.`),
          row(positions.map(move), blocking("point", name, view)),
          faults(name, state),
        ],
      ];
    },
    element({ name }, state) {
      const { section } = panel.parts.element.get(name).dataset;
      const view = state.sections[section];
      const routes = [...view.locked_by, ...view.overlap_of];
      const counted = station.counted.includes(section);
      const doubted = view.remembered || (counted && view.state !== "clear");
      const place =
        station.tracks.includes(name) && instruction("Place a train", "place", "on", name);
      return [
        [view, routes.map((route) => describeRoute(state.routes[route]))],
        () => [
          html("h2", {}, `Section ${section} ${describeSection(view)}`),
          routes.map(routeRow(state)),
          doubted &&
            html("p", {}, "A train may be here. Clear it only once you have seen that it is empty."),
          row(
            doubted && action("Clear", () => panel.send(request("clear", section))),
            blocking("section", section, view),
          ),
          faults(section, state, place),
        ],
      ];
    },
    end({ name }, state) {
      const { buffer } = station.ends.find((end) => end.name === name);
      return [
        null,
        () => [
          html("h2", {}, `${buffer ? "Buffer stop" : "End"} ${name}`),
          html("p", {}, "To set a route to here, click its signal first."),
          !buffer &&
            state.simulator &&
            row(instruction(`Send a train from ${name}`, "send", "from", name)),
        ],
      ];
    },
    route({ name }, state) {
      const { moves, positions, conflicts, conflict_count: count, aspect } = panel.routes.get(name);
      const overlap = moves.flatMap((move) => move.overlap_sections);
      const fact = (title, words) =>
        html("p", {}, html("b", {}, `${title}: `), words.join(", ") || "none");
      return [
        describeRoute(state.routes[name]),
        () => [
          html("h2", {}, `${name} is ${describeRoute(state.routes[name])}`),
          row(routeActions(panel, name, state.routes[name])),
          fact("From, to", journeys(panel.routes.get(name))),
          fact(
            "Points and devices",
            positions.map((pair) => pair.join(" ")),
          ),
          fact(
            "Sections",
            moves.flatMap((move) => move.sections),
          ),
          overlap.length > 0 && fact("Overlap", overlap),
          aspect && fact("Aspect", [aspect]),
          fact("Conflicts", [
            ...conflicts,
            ...(count > conflicts.length ? [`and ${count - conflicts.length} more`] : []),
          ]),
        ],
      ];
    },
    rule: ({ name }) => [null, () => ruleCard(station, name)],
    found: (thing) => [null, () => foundCard(panel, thing)],
    choice({ name, routes }) {
      const set = (route) => () => {
        panel.send(request("set", route));
        panel.choose(null);
      };
      const lies = (route) =>
        panel.routes
          .get(route)
          .positions.map((pair) => pair.join(" "))
          .join(", ");
      return [
        null,
        () => [
          html("h2", {}, `${name}: which way?`),
          routes.map((route) =>
            previewing(panel, row(action(route, set(route)), html("span", {}, lies(route))), route),
          ),
        ],
      ];
    },
  };

  let before = null;
  return (thing, state) => {
    card.hidden = !thing;
    put(card, "data-kind", thing?.kind);
    if (thing?.kind !== "signal") why.signal = null;
    if (!thing) return;
    const [facts, build] = cards[thing.kind](thing, state);
    const close = () =>
      html(
        "button",
        { class: "close", "aria-label": "Close", onclick: () => panel.choose(null) },
        "✕",
      );
    if (thing !== before) card.scrollTop = 0;
    before = thing;
    redraw(card, [thing, facts, state.simulator?.faults], () => [close(), build()]);
  };
}
