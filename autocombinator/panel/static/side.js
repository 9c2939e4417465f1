// The tabs beside the desk: events, the control table and health; and the line for typed requests.

import { describeRoute } from "./details.js";
import { action, byId, clock, html, put, redraw, request, write } from "./dom.js";
import { placeOf } from "./lights.js";

const ROWS = 150;

export function tabs(station) {
  const all = [...byId("tabs").children];
  all.at(-1).hidden = !station.simulator;
  function open(chosen) {
    for (const tab of all) {
      put(tab, "aria-selected", String(tab === chosen));
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
  }
  for (const tab of all) tab.onclick = () => open(tab);
  open(all[0]);
}

export function requestLine(panel) {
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
    line.focus();
  });
}

export function events() {
  const list = byId("events");
  let seen = 0;
  return ({ events: recent }) => {
    for (const { number, time, kind, text } of recent.filter((event) => event.number > seen)) {
      const tone = kind === "request" && / refused: /.test(text) ? "refused" : kind;
      list.prepend(
        html("li", { "data-kind": tone }, html("time", {}, clock(time)), html("span", {}, text)),
      );
      seen = number;
    }
    while (list.children.length > 200) list.lastChild.remove();
  };
}

export function controlTable(panel) {
  const { routes } = panel.station;
  const body = html("tbody");
  const count = html("small");
  let cells = [];

  function row({ name, moves, positions, conflicts, conflict_count: against }) {
    const state = html("td", { class: "state" });
    cells.push([name, state]);
    const look = () => {
      panel.choose({ kind: "route", name });
      if (moves.length) panel.reveal(placeOf(panel.parts.element.get(moves[0].path[0].element)));
    };
    const all = against === routes.length - 1 && against > 1;
    return html(
      "tr",
      {
        onpointerenter: () => panel.preview(name),
        onpointerleave: () => byId("details").hidden && panel.preview(null),
      },
      html("th", { scope: "row" }, html("button", { class: "plain", onclick: look }, name)),
      state,
      html(
        "td",
        {},
        action("Set", () => panel.send(request("set", name)), name),
      ),
      html(
        "td",
        {},
        moves.map((move) =>
          html(
            "div",
            {},
            `${move.signal ?? `⚑ ${move.track}`} → ${move.exit ?? move.path.at(-1).element}`,
          ),
        ),
      ),
      html(
        "td",
        {},
        positions
          .map(
            ([device, position]) =>
              `${device}\u00a0${{ normal: "N", reverse: "R" }[position] ?? position}`,
          )
          .join(", "),
      ),
      html("td", {}, moves.flatMap((move) => move.sections).join(", ")),
      html(
        "td",
        {},
        all
          ? "all others"
          : against > 4
            ? html("button", { class: "plain", onclick: look }, `${against} routes`)
            : conflicts.join(", "),
      ),
    );
  }

  function fill(wanted) {
    const words = ({ name, moves }) =>
      [name, ...moves.flatMap((move) => [move.signal, move.exit])].join(" ").toLowerCase();
    const found = routes.filter((route) => words(route).includes(wanted.trim().toLowerCase()));
    cells = [];
    body.replaceChildren(...found.slice(0, ROWS).map(row));
    write(count, found.length > ROWS ? `The first ${ROWS} of ${found.length}` : "");
  }

  const search = html("input", {
    type: "search",
    "aria-label": "Find a route",
    placeholder: "Find a route or signal",
    oninput: () => fill(search.value),
  });
  const titles = ["Route", "State", "", "From, to", "Points", "Sections", "Conflicts"];
  byId("table-page").replaceChildren(
    html("div", { class: "row", hidden: routes.length <= 12 }, search, count),
    html(
      "table",
      {},
      html(
        "thead",
        {},
        html(
          "tr",
          {},
          titles.map((title) => html("th", { scope: "col" }, title)),
        ),
      ),
      body,
    ),
  );
  fill("");
  return (state) => {
    for (const [name, cell] of cells) {
      write(cell, describeRoute(state.routes[name]));
      put(cell, "data-free", state.routes[name].state === "free");
    }
  };
}

export function health() {
  const page = byId("health-page");
  const ms = (seconds) => `${(seconds * 1000).toFixed(2)} ms`;
  const row = (title, value, bad) =>
    html("tr", { "data-bad": bad }, html("th", { scope: "row" }, title), html("td", {}, value));
  return ({ links, repeats, scan, simulator, devices, signals, sections }) => {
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
    redraw(page, [links, repeats, doubts, Math.floor((scan.scans * scan.period) / 0.5)], () =>
      html(
        "table",
        {},
        Object.entries(links).map(([name, trouble]) =>
          row(`I/O device ${name}`, trouble ? `✕ ${trouble}` : "✓ working", Boolean(trouble)),
        ),
        Object.entries(repeats).map(([name, count]) =>
          row(`Repeats to ${name}`, count ? `${count}, each after a missed reply` : "✓ none"),
        ),
        simulator &&
          !Object.keys(links).length &&
          row("I/O devices", "none: this is the simulator"),
        doubts.map(([title, names]) => row(title, names ? `✕ ${names}` : "✓ none", Boolean(names))),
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
