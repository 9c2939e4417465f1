// Beside the desk: the events, the health of the controller, and the line for typed requests.

import { byId, clock, html, redraw, request } from "./dom.js";
import { ruleButton } from "./rules.js";

const ROWS = 150;

export function requestLine(panel, showConsole) {
  const { station } = panel;
  const line = byId("line");
  const verbs = station.simulator?.verbs ?? {};
  const offers = [
    "status",
    "ack",
    ...["set", "cancel", "release", "queue", "auto"].flatMap((verb) =>
      station.routes.slice(0, ROWS).map(({ name }) => request(verb, name)),
    ),
    ...station.signals.map(({ name }) => request("why", name)),
    ...station.devices.flatMap(({ name, positions }) =>
      positions.map((position) => request("move", name, position)),
    ),
  ];
  byId("requests").replaceChildren(...offers.map((value) => html("option", { value })));
  byId("console").onsubmit = async (event) => {
    event.preventDefault();
    const text = line.value.trim();
    const verb = text.split(/\s/)[0].toLowerCase();
    if (verb === "help" || verb === "")
      panel.say("hint", [...station.requests, ...Object.values(verbs)].join("\n"));
    else if (!(await (Object.hasOwn(verbs, verb) ? panel.instruct(text) : panel.send(text))))
      return;
    if (line.value.trim() === text) line.value = "";
  };
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, select")) return;
    event.preventDefault();
    panel.choose(null);
    showConsole();
    line.focus();
  });
}

export function events(panel) {
  const list = byId("events");
  let seen = 0;
  let restarts;
  return ({ events: recent, simulator }) => {
    if (restarts !== simulator?.restarts) {
      list.replaceChildren();
      [seen, restarts] = [0, simulator?.restarts];
    }
    for (const { number, time, kind, text, rule } of recent.filter((event) => event.number > seen)) {
      const tone = kind === "request" && / refused: /.test(text) ? "refused" : kind;
      const words = html("span", {}, text, ruleButton(panel, rule));
      list.prepend(html("li", { "data-kind": tone }, html("time", {}, clock(time)), words));
      seen = number;
    }
    while (list.children.length > 200) list.lastChild.remove();
  };
}

export function health() {
  const page = byId("health-page");
  const ms = (seconds) => `${(seconds * 1000).toFixed(2)} ms`;
  const row = (title, value, bad) =>
    html("tr", { "data-bad": bad }, html("th", { scope: "row" }, title), html("td", {}, value));
  return ({ links, repeats, scan, simulator, devices, signals, sections, track_power: power }) => {
    if (page.hidden) return;
    const lacking = (table, test) =>
      Object.keys(table)
        .filter((name) => test(table[name]))
        .join(", ");
    const doubts = [
      [
        "Points not proved",
        lacking(devices, (device) => device.detected === null && !device.moving),
      ],
      ["Signals not detected", lacking(signals, (signal) => signal.detected === null)],
      ["Sections unknown", lacking(sections, (section) => section.state === "unknown")],
    ];
    redraw(page, [links, repeats, doubts, power, Math.floor((scan.scans * scan.period) / 0.5)], () =>
      html(
        "table",
        {},
        Object.entries(links).map(([name, trouble]) =>
          row(`I/O module ${name}`, trouble ? `✕ ${trouble}` : "✓ working", Boolean(trouble)),
        ),
        Object.entries(repeats).map(([name, count]) =>
          row(`Repeats to ${name}`, count ? `${count}, each after a missed reply` : "✓ none"),
        ),
        simulator &&
          !Object.keys(links).length &&
          row("I/O modules", "none: this is the simulator"),
        doubts.map(([title, names]) => row(title, names ? `✕ ${names}` : "✓ none", Boolean(names))),
        power !== null && row("Track power", power ? "✓ on" : "✕ off", !power),
        row("Scan period", ms(scan.period)),
        row(
          "Recent scans",
          `median ${ms(scan.median)}, 99% ${ms(scan.p99)}, worst ${ms(scan.worst)}`,
        ),
        row("Overruns", `${scan.overruns} in ${scan.scans} scans`),
      ),
    );
  };
}
