// Fitting the page to its screen: which drawing suits it, and which panes there is room for.

import { byId, put } from "./dom.js";

/** The scale at which a name on the diagram can be read across a room, or at arm's length. */
const READABLE = 0.85;

function kindOfScreen() {
  if (Math.min(innerWidth, innerHeight) < 560) return "phone";
  return innerWidth < 1200 || innerHeight > innerWidth ? "compact" : "wide";
}

/** `share` is how much of the window's height the diagram has. */
const scaleOf = ({ size: [width, height] }, share) =>
  Math.min((innerWidth - 16) / width, (innerHeight * share) / height);

/** The usual drawing, unless its names would be small and another does much better. */
export function drawingFor({ drawings }) {
  const [share, enough] = kindOfScreen() === "wide" ? [0.45, 1.1] : [0.65, 1.4];
  const upright = ([width, height]) => height > width;
  const suits = ({ size }) => upright(size) === upright([innerWidth, innerHeight]);
  const merit = (each) => Math.min(enough, scaleOf(each, share)) * (suits(each) ? 1.3 : 1);
  const best = Math.max(...drawings.map(merit));
  return drawings.find((each) => merit(each) * 1.12 >= best);
}

export function screen(station, drawing) {
  const main = document.querySelector("main");
  const tabs = [...byId("tabs").children];
  const tabOf = (id) => tabs.find((tab) => tab.getAttribute("aria-controls") === id);
  const folded = () => main.hasAttribute("data-folded");
  let kind = null;
  let byHand = false;

  function fold(wanted) {
    put(main, "data-folded", wanted);
    put(byId("large"), "aria-pressed", String(wanted));
  }

  function open(chosen) {
    for (const tab of tabs) {
      put(tab, "aria-selected", String(tab === chosen));
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
    if (kind === "wide") byId("desk").hidden = false;
  }

  function arrange() {
    if (kind === kindOfScreen()) return;
    kind = document.documentElement.dataset.screen = kindOfScreen();
    tabOf("desk").hidden = kind === "wide";
    tabOf("key-page").hidden = kind !== "phone";
    (kind === "wide" ? byId("side") : byId("events-page")).before(byId("desk"));
    byId(kind === "phone" ? "key-page" : "foot").prepend(byId("legend"));
    open(tabOf(kind === "wide" ? "events-page" : "desk"));
    fold(kind === "phone" || (kind === "compact" && scaleOf(drawing, 0.38) < READABLE));
  }

  tabOf("instructor-page").hidden = !station.simulator;
  for (const tab of tabs) {
    tab.onclick = () => {
      fold(kind !== "wide" && !folded() && tab.ariaSelected === "true");
      open(tab);
      byHand = true;
    };
  }
  byId("large").onclick = () => {
    fold(!folded());
    byHand = true;
  };
  arrange();

  // Only the width counts: a phone's keyboard changes the height.
  let width = innerWidth;
  let settling;
  addEventListener("resize", () => {
    if (innerWidth === width) return;
    width = innerWidth;
    arrange();
    clearTimeout(settling);
    settling = setTimeout(() => drawingFor(station) !== drawing && location.reload(), 500);
  });

  /** Bring the line for typed requests into sight. */
  function showConsole() {
    fold(false);
    byHand = true;
    if (tabOf("desk").ariaSelected === "true") open(tabOf("events-page"));
  }

  /** A lesson is watched on the diagram, so the panes give way to it until they are asked for. */
  let before = null;
  function roomForLesson({ simulator }) {
    const now = simulator?.scenario;
    if (now?.title !== before?.title || now?.line < before?.line) byHand = false;
    before = now;
    if (!now || byHand || kind === "wide" || folded()) return;
    fold(byId("diagram").clientHeight / drawing.size[1] < READABLE || kind === "phone");
  }

  return { showConsole, roomForLesson };
}
