// The proof: its progress, its verdict, and a counter-example played on the plan.

import { byId, html, put, redraw, svg, write } from "../static/dom.js";
import { lights } from "../static/lights.js";
import { trains } from "../static/trains.js";
import { item, pressOnly } from "./findings.js";
import { ask } from "./link.js";

const MOMENT = 1100;
const VERDICTS = {
  proved: ["Proved safe", "No train can collide or derail, as long as the assumptions below hold."],
  refuted: ["Not safe", "This is how it goes wrong. Pick a step to see it on the plan."],
  undecided: [
    "Not proved",
    "Neither a proof nor an accident was found. See what is undecided below.",
  ],
  failed: ["Not proved", "The prover stopped with no verdict. The terminal may say why."],
};

export function proof(editor) {
  const page = byId("proof-page");
  const [stage, bar] = [
    html("p", { role: "status" }),
    html("progress", { "aria-label": "Progress" }),
  ];
  let [painters, timer, known] = [null, null, null];

  editor.endReplay = () => {
    clearTimeout(timer);
    if (!painters) return;
    painters = null;
    pressOnly(page, -1);
    byId("picture").replaceChildren();
    editor.paint();
    byId("pins").removeAttribute("display");
  };

  function show(moments, index, playing) {
    clearTimeout(timer);
    const [{ text, state }, station] = [moments[index], editor.checked?.station];
    if (state && !editor.checked)
      return void (timer = setTimeout(show, 200, moments, index, playing));
    pressOnly(page, index);
    editor.say(text, index === moments.length - 1 ? "refused" : "hint");
    if (state && station) {
      const layer = byId("picture");
      painters ??= [lights(station, layer, editor.parts), trains(station, layer)];
      put(byId("pins"), "display", "none");
      for (const paint of painters) paint({ ...state.view, simulator: state.railway });
      layer.querySelector(".accident")?.remove();
      const culprit = state.railway.accidents[0]?.trains[0];
      const nose = layer.querySelector(`[data-train="${CSS.escape(culprit ?? "")}"] .nose`);
      if (nose)
        layer.append(
          svg("circle", { class: "accident", r: 40, transform: nose.getAttribute("transform") }),
        );
      editor.sheet.reveal(
        state.railway.trains.flatMap(({ lies }) =>
          lies.map(({ exit }) => editor.placeOf(["element", exit[0]])),
        ),
      );
    }
    if (playing && index + 1 < moments.length)
      timer = setTimeout(show, MOMENT, moments, index + 1, true);
  }

  function verdict({ status, properties = [], assumptions = [], example }) {
    const [title, words] = VERDICTS[status];
    const folded = (summary, open, rows) =>
      rows.length > 0 &&
      html("details", { open }, html("summary", {}, summary), html("ul", { class: "list" }, rows));
    const property = ({ statement, status: found, doubts }) =>
      html(
        "li",
        {},
        html("b", { "data-status": found }, found),
        html(
          "span",
          {},
          statement,
          doubts.map((doubt) => html("small", {}, doubt)),
        ),
      );
    const worstFirst = [...properties].sort(
      (one, other) => (one.status === "proved") - (other.status === "proved"),
    );
    const [cause, ...others] = example?.warnings ?? [];
    return [
      html("h2", { "data-status": status }, title),
      example && html("p", { "data-status": status }, `${example.breach}.`),
      cause &&
        html("p", { "data-level": "warning" }, html("b", {}, "Possible cause: "), `${cause}.`),
      html("p", {}, words),
      example && [
        html("button", { onclick: () => show(example.moments, 0, true) }, "Play from the start"),
        html(
          "ol",
          { class: "list" },
          example.moments.map(({ text }, index) =>
            html(
              "li",
              {},
              item({ onclick: () => show(example.moments, index) }, `${index + 1}. ${text}`),
            ),
          ),
        ),
      ],
      folded(
        "Other warnings that may bear on it",
        false,
        others.map((text) => html("li", {}, `${text}.`)),
      ),
      folded("What was to be proved", status === "undecided", worstFirst.map(property)),
      folded(
        "What the proof assumes",
        status === "proved",
        assumptions.map((text) => html("li", {}, text)),
      ),
    ];
  }

  return async ({ proof: now, revision }) => {
    write(
      byId("prove"),
      !now ? "Prove" : !now.status ? "Proving …" : now.status === "proved" ? "Proved ✓" : "Prove ✕",
    );
    if (!now?.status) known = null;
    if (!now) {
      const words =
        "Press Prove. It covers all traffic, and runs of any length. After a change, prove again.";
      return redraw(page, "idle", () => html("p", {}, words));
    }
    if (!now.status) {
      write(stage, now.total > 1 ? `${now.stage}: ${now.done} of ${now.total}` : `${now.stage} …`);
      put(bar, "value", now.total > 1 && now.done / now.total);
      return redraw(page, "running", () => [
        stage,
        bar,
        html("button", { onclick: () => editor.act("stop") }, "Stop"),
      ]);
    }
    if (known === revision) return;
    known = revision;
    const { verdict: found } = await ask("verdict");
    if (!found || known !== revision) return;
    redraw(page, [revision, found.status], () => verdict(found));
    editor.say(`${VERDICTS[found.status][0]}.`, found.status === "proved" ? "done" : "refused");
    if (found.example && !page.hidden)
      show(found.example.moments, found.example.moments.length - 1);
    page.scrollTop = 0; // The verdict and its cause matter more than the last step.
  };
}
