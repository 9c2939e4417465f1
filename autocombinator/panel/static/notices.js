// What must catch the eye: the last answer, timers and alarms.

import { action, byId, clock, html, put, redraw, write } from "./dom.js";
import { subjectOf } from "./finding.js";
import { ruleButton } from "./rules.js";

const SIGNS = { done: "✓", refused: "✕", hint: "➜" };

export function story(panel) {
  let said = 0;
  function say(tone, text, rule) {
    said = performance.now();
    put(byId("message"), "data-tone", tone);
    byId("message").replaceChildren(
      html("b", { "aria-hidden": "true" }, SIGNS[tone]),
      html("span", {}, text, ruleButton(panel, rule)),
    );
  }

  /** Takes back a hint that no longer holds. An answer stays. */
  function hush() {
    if (byId("message").dataset.tone === "hint") byId("message").replaceChildren();
  }

  function painter() {
    const inSight = panel.station.commutators.length && byId("dials").offsetParent;
    const how = inSight ? "Turn the commutator, or click" : "Click";
    if (!panel.station.signals.length) say("hint", "Click a track or a point to see its state.");
    else if (!panel.mayCommand) say("hint", "Click a signal to see what holds it at stop.");
    else say("hint", `${how} a signal and then a lit exit. Then try a route that conflicts with it.`);
    // These move by themselves, and that news must not drive out a refusal which is being read.
    const unasked = panel.station.devices.filter(({ rest }) => rest).map(({ name }) => name);
    const isAnswer = ({ kind, subject, text }) =>
      kind === "request" && !(unasked.includes(subject) && text.endsWith(" accepted"));
    let seen = null;
    let restarts;
    let line;
    return ({ events, simulator }) => {
      if (seen !== null && restarts !== simulator?.restarts) seen = 0;
      restarts = simulator?.restarts;
      // Everybody sees the answer to anybody's request, so that a class can follow the signaller.
      const answer = events.findLast(isAnswer);
      const failure = events.findLast((event) => event.kind === "alarm");
      const news = [answer, failure].filter((event) => seen !== null && event?.number > seen);
      seen = events.at(-1)?.number ?? 0;
      const latest = news.sort((a, b) => a.number - b.number).at(-1);
      if (latest && (latest === failure || latest.rule || performance.now() - said > 300)) {
        const bad = latest === failure || / refused: /.test(latest.text);
        say(bad ? "refused" : "done", latest.text, latest.rule);
      }
      // An answer belongs to its line of the narration, and goes with it.
      const now = simulator?.scenario?.line;
      if (now && now !== line && !latest) byId("message").replaceChildren();
      line = now;
    };
  }
  return { say, hush, painter };
}

export function notices(panel) {
  const show = (thing) => thing && html("button", { onclick: () => panel.show(thing) }, "Show");
  const blocks = panel.station.routes.filter((route) => route.automatic);
  byId("resume-automatic").onclick = () => panel.send("auto");
  const acknowledge = (alarm) =>
    action("Acknowledge", () => panel.send(`ack ${alarm.number}`), `Alarm ${alarm.number}`);
  const row = (alarm) =>
    html(
      "div",
      { class: "notice alarm", "data-acknowledged": alarm.acknowledged },
      html("b", {}, `⚠ ${alarm.number}`),
      html("span", {}, alarm.text),
      html("small", {}, clock(alarm.time), alarm.acknowledged && " · acknowledged, not mended"),
      show(subjectOf(panel, alarm)),
      !alarm.acknowledged && acknowledge(alarm),
    );

  return ({ time, alarms, routes, waiting, wait, simulator, track_power: power }) => {
    byId("no-power").hidden = power !== false;
    byId("automatic").hidden = !blocks.some(({ name }) => !routes[name].automatic);
    const fresh = alarms.filter((alarm) => !alarm.acknowledged);
    redraw(byId("alarms"), alarms, () => [
      fresh.length > 2 &&
        html(
          "div",
          { class: "notice alarm" },
          action(`Acknowledge all ${fresh.length}`, () => panel.send("ack")),
        ),
      [...fresh, ...alarms.filter((alarm) => alarm.acknowledged)].map(row),
    ]);

    const unsafe = panel.station.warnings.map((text) => `Unsafe control table: ${text}`);
    // A lesson may stand still before the first scan, which is what ends the simulator's wait.
    const held =
      waiting && time > 0
        ? `Nothing may be set${wait === null ? "" : ` for ${Math.ceil(wait)} s`}: ${waiting}`
        : null;
    byId("waiting").hidden = !held && !unsafe.length;
    write(byId("waiting"), held ?? unsafe[0] ?? "");
    const wrecked = simulator?.trains.some((train) => train.state === "wrecked");
    const accident = wrecked && simulator.accidents.at(-1);
    byId("accident").hidden = !accident;
    if (accident) {
      const excuse = accident.unguardable
        ? ` (beyond any interlocking: ${accident.unguardable})`
        : "";
      write(byId("accident"), `✸ Accident: ${accident.text}${excuse}`);
    }

    const timers = Object.entries(routes)
      .filter(([, route]) => route.countdown !== null)
      .map(([name, route]) => [name, Math.ceil(route.countdown)]);
    redraw(byId("timers"), timers, () =>
      timers.map(([name, left]) =>
        html(
          "span",
          { class: "timer", role: "timer" },
          `${name} is free in `,
          html("b", {}, `${left} s`),
        ),
      ),
    );
  };
}
