// The control table, with each route's state.

import { action, byId, html, put, request, write } from "./dom.js";
import { describeRoute, journeys, routeLink } from "./routes.js";

const ROWS = 150;

export function controlTable(panel) {
  const { routes } = panel.station;
  const body = html("tbody");
  const count = html("small");
  let cells = [];

  const overlaps = routes.some(({ moves }) => moves.some((move) => move.overlap_sections.length));

  function row(route) {
    const { name, moves, positions, conflicts, conflict_count: against } = route;
    const state = html("td", { class: "state" });
    cells.push([name, state]);
    const look = () => panel.show({ kind: "route", name });
    const all = against === routes.length - 1 && against > 1;
    return html(
      "tr",
      {
        onpointerenter: () => panel.preview(name),
        onpointerleave: () => byId("details").hidden && panel.preview(null),
      },
      html("th", { scope: "row" }, routeLink(panel, name)),
      state,
      html(
        "td",
        {},
        action("Set", () => panel.send(request("set", name)), name),
      ),
      html(
        "td",
        {},
        journeys(route).map((words) => html("div", {}, words)),
      ),
      html(
        "td",
        {},
        positions
          .map(
            ([device, position]) =>
              `${device}\u00a0${{ normal: "N", reverse: "R" }[position] ?? position}`,
          )
          .join(", "),
      ),
      html("td", {}, moves.flatMap((move) => move.sections).join(", ")),
      overlaps && html("td", {}, moves.flatMap((move) => move.overlap_sections).join(", ")),
      html(
        "td",
        {},
        all
          ? "all others"
          : against > 4
            ? html("button", { class: "plain", onclick: look }, `${against} routes`)
            : conflicts.join(", "),
      ),
    );
  }

  function fill(wanted) {
    const words = ({ name, moves }) =>
      [name, ...moves.flatMap((move) => [move.signal, move.exit])].join(" ").toLowerCase();
    const found = routes.filter((route) => words(route).includes(wanted.trim().toLowerCase()));
    cells = [];
    body.replaceChildren(...found.slice(0, ROWS).map(row));
    write(count, found.length > ROWS ? `The first ${ROWS} of ${found.length}` : "");
  }

  const search = html("input", {
    type: "search",
    "aria-label": "Find a route",
    placeholder: "Find a route or signal",
    oninput: () => fill(search.value),
  });
  const titles = ["Route", "State", "", "From, to", "Points", "Sections"];
  titles.push(...(overlaps ? ["Overlap"] : []), "Conflicts");
  byId("table-page").replaceChildren(
    html("div", { class: "row", hidden: routes.length <= 12 }, search, count),
    html(
      "table",
      {},
      html(
        "thead",
        {},
        html(
          "tr",
          {},
          titles.map((title) => html("th", { scope: "col" }, title)),
        ),
      ),
      body,
    ),
  );
  fill("");
  return (state) => {
    for (const [name, cell] of cells) {
      write(cell, describeRoute(state.routes[name]));
      put(cell, "data-free", state.routes[name].state === "free");
    }
  };
}
