// What the overview of a large station shows besides its track: routes, trains, alarms and exits.

import { byId, put, svg } from "./dom.js";
import { placesOf, subjectOf } from "./finding.js";
import { placeOf } from "./lights.js";

export function overview(panel, drawing) {
  const node = byId("overview");
  const layer = (style) => node.appendChild(svg("path", { class: style }));
  const rails = (pieces) =>
    [...drawing.querySelectorAll(`${pieces} > .rail`)].map((rail) => rail.getAttribute("d"));
  const spots = (places) => places.map(({ x, y }) => `M${x} ${y}h0.1`);
  const marked = (selector) => spots([...drawing.querySelectorAll(selector)].map(placeOf));
  const alarmed = ({ alarms }) =>
    spots(
      alarms
        .map((alarm) => subjectOf(panel, alarm))
        .flatMap((thing) => (thing ? placesOf(panel, thing).slice(0, 1) : [])),
    );
  const layers = Object.entries({
    "lit previewed": () => rails("[data-preview]"),
    "lit locked": () => rails(":is([data-light=locked], [data-light=overlap])"),
    "lit unknown": () => rails("[data-light=unknown]"),
    "lit occupied": () => rails(":is([data-light=occupied], [data-light=remembered])"),
    "spot alarmed": alarmed,
    "spot exit": () => marked("[data-exit=near]"),
    "spot running": () => marked(".train"),
  }).map(([style, lines]) => [layer(style), lines]);

  return (state) => {
    if (!node.classList.contains("wanted")) return;
    for (const [path, lines] of layers) put(path, "d", lines(state).join(""));
  };
}
