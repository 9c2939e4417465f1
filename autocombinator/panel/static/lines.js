// The line to each neighbouring station: its state, and the requests that can be made now.

import { action, byId, html, redraw, request } from "./dom.js";

const LABELS = {
  offer: ["Offer", "Ask the other station to take a train"],
  accept: ["Accept", "Take the train that is offered"],
  withdraw: ["Withdraw", "Take the offer back"],
  arrived: ["Arrived …", "Say that the train is in, if no detector saw that"],
  reset: ["Reset …", "Say that the line is empty. The other signaller must do so too"],
};

// These two are the signaller's word, which the controller cannot check.
const QUESTIONS = {
  arrived: (line) => `Have you seen the whole of the train from ${line.neighbour} come in?`,
  reset: (line) => `Do you know that there is no train on the line to ${line.neighbour}?`,
};

function row(panel, end, line) {
  const press = (verb) => () => {
    if (!QUESTIONS[verb] || confirm(QUESTIONS[verb](line))) panel.send(request(verb, end));
  };
  return html(
    "div",
    { class: "notice line", "data-state": line.state, "data-unheard": line.heard === null },
    html("strong", {}, `Line ${end}`),
    html("span", {}, line.text, line.heard === null && ` (${line.neighbour} is not heard)`),
    line.requests.map((verb) => action(LABELS[verb][0], press(verb), LABELS[verb][1])),
  );
}

export function lines(panel) {
  const box = html("div", { id: "lines", role: "status" });
  byId("notices").prepend(box);
  return (state) =>
    redraw(box, state.lines, () =>
      Object.entries(state.lines).map(([end, line]) => row(panel, end, line)),
    );
}
