// The scenario that is playing: its narration, how it ended, and the buttons that pace it.

import { byId, put, write } from "./dom.js";

/** A line with more letters than this is set smaller, to leave room for the diagram. */
const LONG = 140;

function outcome({ failures, line, lines }) {
  const [first] = failures.map((text) => text.replace(/^.*?:\d+: /, ""));
  if (!first) return "";
  return `${line < lines ? "The scenario has ended early" : "It ends here"}: ${first}`;
}

export function lesson(panel) {
  byId("pause").onclick = () =>
    panel.instruct(panel.state.simulator.paused ? "resume" : "pause", { quiet: true });
  byId("next").onclick = () => panel.instruct("next", { quiet: true });
  byId("again").onclick = () => panel.instruct("play again", { quiet: true });
  byId("take-over").onclick = async () => {
    if (await panel.instruct("play off")) panel.instruct("resume", { quiet: true });
  };

  return ({ simulator }) => {
    const scenario = simulator?.scenario;
    byId("narration").hidden = !scenario;
    if (!scenario) return;
    const { narration, title, finished, line, lines } = scenario;
    const text = narration?.text ?? title;
    write(byId("narration-text"), text);
    put(byId("narration-text"), "data-long", text.length > LONG);
    write(byId("outcome"), outcome(scenario));
    write(byId("place"), lines ? `${line}/${lines}` : "");
    write(byId("pause"), simulator.paused ? "Resume" : "Pause");
    write(byId("take-over"), finished ? "Try it yourself" : "Take over");
    byId("pause").hidden = byId("next").hidden = finished;
    byId("again").hidden = !finished;
  };
}
