// The faint shapes that show what a tool is about to do.

import { byId, svg } from "../static/dom.js";

export const ghost = (...shapes) => byId("ghost").replaceChildren(...shapes.flat().filter(Boolean));
export const line = (places, style = "pen") =>
  svg("path", { class: style, d: `M${places.join("L")}` });
export const circle = ([cx, cy], style, r) => svg("circle", { class: style, cx, cy, r });
const turned = ({ at, way }, ...shapes) => {
  const angle = (Math.atan2(way[1], way[0]) * 180) / Math.PI;
  return svg("g", { transform: `translate(${at}) rotate(${angle})` }, shapes);
};
export const mark = (spot, d) => spot && turned(spot, svg("path", { class: "ring", d }));
export const signalGhost = (spot) =>
  spot &&
  turned(
    spot,
    svg("path", { class: "ring", d: "M-4 0V-24H12" }),
    circle([24, -24], "spot", 12),
    svg("path", { class: "pen", d: "M-44 0H-8M-18 -9L-8 0L-18 9" }),
  );
