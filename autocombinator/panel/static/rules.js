// The safety rule behind a refusal: a button that names it, and the card that explains it.

import { html } from "./dom.js";

export function ruleButton(panel, number) {
  const [title] = panel.station?.rules[number] ?? [];
  const explain = () => panel.choose({ kind: "rule", name: number });
  return title && html("button", { class: "rule", title, onclick: explain }, `Rule ${number}`);
}

export function ruleCard(station, number) {
  const [title, says, prevents] = station.rules[number];
  return [
    html("h2", {}, `Rule ${number}: ${title}`),
    html("p", { class: "explained" }, says),
    html("p", { class: "explained" }, html("b", {}, "It prevents: "), prevents),
  ];
}
