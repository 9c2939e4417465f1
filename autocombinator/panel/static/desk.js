// Below the diagram: the commutators, and how far the route last taken has got, with its circuit.

import { drawCircuit, idleCircuit } from "./circuit.js";
import { dial } from "./dial.js";
import { byId, html, redraw } from "./dom.js";
import { aspectStyle } from "./lights.js";
import { describeRoute, journeys, routeActions } from "./routes.js";

const STEPS = [
  "Lock the route",
  "Move the points",
  "Prove them",
  "Clear the signal",
  "The train frees it",
];
const STUDS = 16;

/** "done", "now" or nothing, for each of the steps. */
function progress({ state, holds }, { branches, signals, hand_signals: hands }) {
  const moving = branches.some((branch) => branch.motor);
  const proved = branches.every((branch) => branch.contact !== false);
  const open = Object.values({ ...signals, ...hands }).some(Boolean);
  let at = -1;
  if (state === "setting") at = moving || !proved ? 1 : 2;
  if (state === "set") at = open || holds ? 3 : 2;
  if (state === "entered" || state === "arrived") at = 4;
  const locked = state !== "free";
  return STEPS.map((_, step) => {
    if (step === at && (holds || state === "setting")) return "now";
    return step <= at || (locked && step === 0) ? "done" : null;
  });
}

const leads = (route) => (route.group ? "" : `${journeys(route).join(", ")}, `);

/** The words and the look of a signal in a circuit. What another route opens is not shown lit. */
function lamp(signal, fed, { detected }) {
  if (detected === null) return ["unknown", "unknown"];
  if (!fed && detected !== "stop") return ["not for this route", "dark"];
  return [detected, aspectStyle(signal, detected)];
}

export function desk(panel) {
  const { commutators, routes } = panel.station;
  const dials = commutators
    .flatMap((groups) =>
      Array.from({ length: Math.ceil(groups.length / STUDS) }, (_, n) =>
        groups.slice(n * STUDS, (n + 1) * STUDS),
      ),
    )
    .map((groups) => dial(panel, groups));
  byId("dials").replaceChildren(...dials.map(({ node }) => node));

  const signals = new Map(panel.station.signals.map((signal) => [signal.name, signal]));
  const faceOf = (name) => panel.parts.signal.get(name).querySelector(".lamp").getAttribute("d");
  let shown = routes[0]?.name;
  let before = [];
  return (state) => {
    for (const { paint } of dials) paint(state);
    const circuits = new Map(Object.entries(state.circuits));
    const inHand = [...circuits.keys()];
    shown =
      inHand.findLast((name) => !before.includes(name)) ??
      (circuits.has(shown) ? shown : (inHand[0] ?? shown));
    before = inHand;

    byId("in-hand").hidden = inHand.length < 2;
    const chips = inHand.map((name) => [name, state.routes[name].state, name === shown]);
    redraw(byId("in-hand"), chips, () =>
      chips.map(([name, stage, pressed]) =>
        html(
          "button",
          { "aria-pressed": String(pressed), onclick: () => (shown = name) },
          html("b", {}, name),
          ` ${stage}`,
        ),
      ),
    );
    if (shown === undefined) return;
    const [route, view] = [panel.routes.get(shown), state.routes[shown]];
    const circuit = circuits.get(shown) ?? idleCircuit(route, state);
    const steps = progress(view, circuit);
    redraw(byId("steps"), steps, () =>
      STEPS.map((text, index) =>
        html(
          "li",
          { "data-step": steps[index], "aria-current": steps[index] === "now" && "step" },
          html("b", {}, steps[index] === "done" ? "✓" : index + 1),
          text,
        ),
      ),
    );
    redraw(byId("circuit-head"), [shown, describeRoute(view)], () => [
      html("h2", { class: "grow" }, shown, html("span", {}, ` ${leads(route)}${describeRoute(view)}`)),
      routeActions(panel, shown, view),
    ]);
    const aspects = Object.fromEntries(
      Object.entries(circuit.signals).map(([name, fed]) => [
        name,
        [...lamp(signals.get(name), fed, state.signals[name]), faceOf(name)],
      ]),
    );
    const sides = Object.fromEntries(
      Object.keys(circuit.hand_signals).map((track) => [
        track,
        ["a", "b"].filter((side) => state.hand_ends.includes(`${track}.${side}`)),
      ]),
    );
    redraw(byId("circuit"), [circuit, aspects, sides], () =>
      drawCircuit(circuit, route.group ? "commutator" : "route set", aspects, sides),
    );
  };
}
