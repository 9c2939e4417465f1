// The page: its parts are built once from the station, and each is then told every new state.

import { camera } from "./camera.js";
import { desk } from "./desk.js";
import { details } from "./details.js";
import { byId, clock, html, put, write } from "./dom.js";
import { instructor } from "./instructor.js";
import { legend, lights, partsOf, placeOf, preview } from "./lights.js";
import { follow, get, post, stop } from "./link.js";
import { notices, story } from "./notices.js";
import { picking } from "./picking.js";
import { controlTable, events, health, requestLine, tabs } from "./side.js";
import { trains } from "./trains.js";

const narrator = story();
let painters = [];
let run = null;

function tell(answer) {
  narrator.say(answer.tone, answer.text, answer.rule);
  return answer.tone === "done";
}

const ask = async (path, command) => tell(await post(path, { command }));

/** What the parts of the page share. `choose` is filled in by `picking`. */
const panel = {
  state: null,
  mayCommand: false,
  say: narrator.say,
  hush: narrator.hush,
  send: (line) => ask("api/commands", line),
  instruct: (line) => ask("api/simulator", line),
};

/** The signal or point with most others near it: where a wide station is first shown. */
function busiest(parts) {
  const places = [...parts.device.values(), ...parts.signal.values()].map(placeOf);
  const crowd = ({ x }) => places.filter((other) => Math.abs(other.x - x) < 700).length;
  const counts = places.map(crowd);
  const middle = places[counts.indexOf(Math.max(...counts))] ?? { x: 0, y: 0 };
  const heights = places.filter((other) => Math.abs(other.x - middle.x) < 700).map(({ y }) => y);
  return { x: middle.x, y: heights.length ? (Math.min(...heights) + Math.max(...heights)) / 2 : 0 };
}

async function build() {
  const [station, markup] = await Promise.all([
    get("page/station.json").then((response) => response.json()),
    get("page/diagram.svg").then((response) => response.text()),
  ]);
  const drawing = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
  byId("diagram").replaceChildren(drawing);
  const parts = partsOf(drawing);
  Object.assign(panel, {
    station,
    parts,
    routes: new Map(station.routes.map((route) => [route.name, route])),
    preview: (name) => preview(parts, panel.routes.get(name)),
  });
  document.title = `${station.name} – Autocombinator`;
  write(byId("name"), station.name);
  byId("legend").replaceChildren(...legend(station).map((entry) => html("li", {}, entry)));
  tabs(station);
  requestLine(panel);
  painters = [
    lights(station, drawing, parts),
    trains(station, drawing),
    picking(panel, details(panel)),
    narrator.painter(panel),
    ...[desk, notices, events, controlTable, health, instructor].map((part) => part(panel)),
    heading,
  ];
  panel.reveal = camera(drawing, busiest(parts));
}

function heading({ time, simulator }) {
  write(byId("clock"), clock(time) + (simulator?.paused ? (time % 1).toFixed(2).slice(1) : ""));
  const pace = simulator?.paused
    ? " · paused"
    : simulator?.speed === 1
      ? ""
      : ` · ${simulator?.speed}×`;
  write(byId("mode"), simulator ? `Simulator${pace}` : "Real rig");
  byId("mode").hidden = false;
}

function showContact(reason) {
  put(document.body, "data-contact", reason ? "lost" : "live");
  byId("lost").hidden = !reason;
  write(byId("lost-reason"), reason ?? "");
  write(byId("connection"), reason ? "✕ No contact" : "● Live");
  // The stop button lies outside these, and is always worth trying.
  for (const section of document.querySelectorAll("main > section"))
    section.inert = Boolean(reason);
}

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  localStorage.setItem("theme", theme);
}

setTheme(localStorage.getItem("theme") ?? "dark");
byId("theme").onclick = () =>
  setTheme(document.documentElement.dataset.theme === "dark" ? "light" : "dark");
byId("large").onclick = ({ target }) =>
  put(target, "aria-pressed", String(target.ariaPressed !== "true"));
byId("stop").onclick = async () => tell(await stop());

follow({
  async onHello(hello) {
    // A controller that was started again may have another station.
    if (run !== null && run !== hello.run) {
      location.reload();
      await new Promise(() => {});
    }
    panel.mayCommand = hello.may_command;
    put(document.body, "data-view-only", !hello.may_command);
    byId("view-only").hidden = hello.may_command;
    if (run === null) await build();
    run = hello.run;
  },
  onState(state) {
    panel.state = state;
    for (const paint of painters) paint(state);
    showContact(null);
  },
  onLost: showContact,
});
