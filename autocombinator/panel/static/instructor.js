// The instructor's side, on the simulator: time, scenarios, trains and faults.

import { action, byId, html, put, redraw, request, write } from "./dom.js";

const SPEEDS = [0.25, 1, 3, 10];
const FAULTS = {
  jammed: "jammed point",
  "lost-contact": "lost contact",
  "both-contacts": "both contacts made",
  stuck: "stuck signal",
  bouncing: "bouncing track circuit",
  dead: "dead track circuit",
  blind: "blind track circuit",
  link: "lost link",
};

/** Both stand, and either is on the other's track or the next. The simulator judges the gap. */
function mayCouple(legs, one, other) {
  const tips = ({ lies }) =>
    lies.flatMap(({ entry, exit }) => [entry, exit].map(([name, side]) => legs[name][side].at(-1)));
  const meet = (a) => tips(other).some((b) => Math.hypot(a[0] - b[0], a[1] - b[1]) < 1);
  return one !== other && !one.speed && !other.speed && tips(one).some(meet);
}

export function instructor(panel) {
  const { simulator, ends, tracks, legs } = panel.station;
  if (!simulator) return () => {};
  const order = (label, words, title) =>
    action(label, () => panel.instruct(request(...words())), title);
  const options = (pairs) => pairs.map(([value, text]) => html("option", { value }, text));
  const menu = (label, pairs) => html("select", { "aria-label": label }, options(pairs));
  const same = (names) => names.map((name) => [name, name]);
  const section = (title, ...children) => [html("h3", {}, title), html("div", {}, children)];
  const row = (...children) => html("div", { class: "row" }, children);

  const pause = order("Pause", () => [panel.state.simulator.paused ? "resume" : "pause"]);
  const speeds = SPEEDS.map((speed) => order(`${speed}×`, () => ["speed", String(speed)]));
  const scenario = menu("Scenario", simulator.scenarios);
  const file = html("input", { type: "file", accept: ".yaml,.yml", hidden: true });
  file.onchange = async () => {
    if (file.files.length) await panel.play(file.files[0]);
    file.value = ""; // So that the same file can be opened again, once it is mended.
  };
  const open = ends.filter((end) => !end.buffer).map((end) => end.name);
  const end = menu("End", same(open));
  const track = menu("Track", same(tracks));
  const kinds = Object.keys(simulator.faults).filter((kind) => simulator.faults[kind].length);
  const kind = menu(
    "Fault",
    kinds.map((each) => [each, FAULTS[each] ?? each]),
  );
  const target = menu("Place of the fault", []);
  kind.onchange = () =>
    target.replaceChildren(
      ...options([
        ...(kind.value === "link" ? [["", "everything"]] : []),
        ...same(simulator.faults[kind.value] ?? []),
      ]),
    );
  kind.onchange();
  function engineName() {
    const taken = panel.state.simulator.trains.map((train) => train.name);
    const names = [...taken, ""].map((_, index) => `Engine${index ? index + 1 : ""}`);
    return names.find((name) => !taken.includes(name));
  }
  const [trains, faults] = [html("div"), html("div", { class: "row" })];

  byId("instructor-page").replaceChildren(
    html(
      "div",
      { class: "form" },
      section(
        "Time",
        row(
          pause,
          order("Step one scan", () => ["step"]),
          speeds,
        ),
      ),
      section(
        "Scenario",
        row(
          simulator.scenarios.length > 0 && [
            scenario,
            action("Play", () => panel.instruct(`play ${scenario.value} afresh`)),
          ],
          action("Open a file …", () => file.click(), "A lesson, or a counter-example"),
          file,
          order("Start afresh", () => ["reset"], "Remove all trains, faults and locks"),
        ),
      ),
      section(
        "Faults",
        row(
          kind,
          target,
          order("Inject", () => ["fault", kind.value, target.value].filter(Boolean)),
        ),
        faults,
      ),
      section(
        "Trains",
        row(
          open.length > 4
            ? [end, order("Send a train", () => ["send", "from", end.value])]
            : open.map((name) => order(`Send from ${name}`, () => ["send", "from", name])),
          track,
          order("Place", () => ["place", "on", track.value], "Place a train on this track"),
        ),
        trains,
      ),
    ),
  );

  return ({ simulator: now }) => {
    write(pause, now.paused ? "Resume" : "Pause");
    speeds.forEach((button, index) =>
      put(button, "aria-pressed", String(SPEEDS[index] === now.speed)),
    );
    const names = now.trains.map((train) => train.name);
    const pairs = now.trains.map((train) =>
      now.trains.filter((other) => mayCouple(legs, train, other)).map((other) => other.name),
    );
    redraw(trains, [names, pairs], () =>
      names.map((name, index) =>
        row(
          html("span", { class: "grow" }),
          ["Halt", "Go", "Reverse", "Remove"].map((verb) =>
            order(verb, () => [verb, name], `Train ${name}`),
          ),
          order("Uncouple", () => ["uncouple", engineName(), "from", name], `The front of ${name}`),
          pairs[index].map((other) =>
            order(`Couple to ${other}`, () => ["couple", name, "to", other], `Train ${name}`),
          ),
        ),
      ),
    );
    now.trains.forEach((train, index) => write(trains.children[index].firstChild, train.text));
    redraw(faults, now.faults, () =>
      now.faults.map((fault) =>
        order(`Mend: ${fault.kind} ${fault.target ?? ""}`, () =>
          ["mend", fault.kind, fault.target].filter(Boolean),
        ),
      ),
    );
  };
}
