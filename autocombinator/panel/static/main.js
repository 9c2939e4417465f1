// The page: its parts are built once from the station, and each is then told every new state.

import { camera } from "./camera.js";
import { desk } from "./desk.js";
import { details } from "./details.js";
import { byId, clock, html, offerThemes, put, write } from "./dom.js";
import { finding } from "./finding.js";
import { instructor } from "./instructor.js";
import { lesson } from "./lesson.js";
import { legend, lights, partsOf, placeOf, preview } from "./lights.js";
import { lines } from "./lines.js";
import { follow, get, post, stop } from "./link.js";
import { notices, story } from "./notices.js";
import { overview } from "./overview.js";
import { picking } from "./picking.js";
import { drawingFor, screen } from "./screen.js";
import { events, health, requestLine } from "./side.js";
import { controlTable } from "./table.js";
import { trains } from "./trains.js";

/** What the parts of the page share. `picking` adds `choose` and `exits`, and `finding` adds `show`. */
const panel = { state: null, mayCommand: false };
const narrator = story(panel);
let painters = [];
let run = null;

function tell(answer, { quiet } = {}) {
  if (!quiet || answer.tone !== "done") narrator.say(answer.tone, answer.text, answer.rule);
  return answer.tone === "done";
}

Object.assign(panel, {
  say: narrator.say,
  hush: narrator.hush,
  send: async (command) => tell(await post("api/commands", { command })),
  instruct: async (command, how) => tell(await post("api/simulator", { command }), how),
  play: async (file) =>
    tell(await post(`page/scenario?${new URLSearchParams({ name: file.name })}`, file)),
});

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
  const station = await (await get("page/station.json")).json();
  const shape = drawingFor(station);
  station.legs = shape.legs;
  const markup = await (await get(shape.path)).text();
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
  const { showConsole, roomForLesson } = screen(station, shape);
  requestLine(panel, showConsole);
  finding(panel);
  panel.camera = camera(drawing, busiest(parts));
  painters = [
    lights(station, drawing, parts),
    trains(station, drawing),
    picking(panel, details(panel)),
    narrator.painter(),
    ...[desk, lesson, notices, lines, events, controlTable, health, instructor].map((part) => part(panel)),
    overview(panel, drawing),
    heading,
    roomForLesson,
  ];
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

offerThemes(byId("theme"));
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
