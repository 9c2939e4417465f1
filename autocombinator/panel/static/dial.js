// The commutator: a stud for each group, and a handle that shows where the controller has it.

import { pressable, put, request, svg } from "./dom.js";

const ROW = 34;

export function dial(panel, groups) {
  const rows = Math.ceil(groups.length / 2);
  const radius = Math.max(70, rows * 16);
  const label = 9.2 * Math.max(...groups.map((name) => name.length)) + 22;
  const reach = radius + 34;
  const height = Math.max(2 * radius + 46, rows * ROW + 8);

  // The first half goes down the left side and the rest down the right. Straight up is off.
  const studs = groups.map((name, index) => {
    const side = index < rows ? -1 : 1;
    const row = (index % rows) - (rows - 1) / 2;
    const angle = side * (90 + (row * 140) / Math.max(rows, 3));
    const [x, y] = [Math.sin, (a) => -Math.cos(a)].map(
      (f) => f((angle * Math.PI) / 180) * (radius - 10),
    );
    const node = svg(
      "g",
      { class: "stud", tabindex: 0, "data-group": name },
      svg("path", { d: `M${x} ${y}L${side * (reach - 14)} ${row * ROW}H${side * reach}` }),
      svg("rect", {
        x: side > 0 ? reach : -reach - label,
        y: row * ROW - 15,
        width: label,
        height: 30,
        rx: 6,
      }),
      svg("text", { x: side * (reach + label / 2), y: row * ROW + 5.5 }, name),
      svg("circle", { cx: x, cy: y, r: 7 }),
    );
    for (const type of ["pointerenter", "focus"])
      node.addEventListener(type, () => panel.preview(name));
    for (const type of ["pointerleave", "blur"])
      node.addEventListener(type, () => panel.preview(null));
    return { name, angle, node: pressable(node, () => turnTo(name)) };
  });

  const handle = svg(
    "g",
    { class: "handle" },
    svg("path", { d: `M-9 12L-4 ${14 - radius}H4L9 12Z` }),
    svg("circle", { class: "knob", cy: -radius * 0.52, r: 13 }),
    svg("circle", { r: 15 }),
  );
  const wide = reach + label + 3;
  const node = svg(
    "svg",
    {
      class: "dial",
      role: "group",
      "aria-label": "Commutator",
      viewBox: `${-wide} ${-height / 2} ${2 * wide} ${height}`,
    },
    svg("circle", { class: "plate", r: radius + 6 }),
    svg("text", { class: "off", y: -11 - radius }, "off"),
    studs.map((stud) => stud.node),
    handle,
  );

  let standing = null;
  let held = null;
  const point = () => (handle.style.transform = `rotate(${(held ?? standing)?.angle ?? 0}deg)`);

  async function turnTo(name) {
    if (!panel.mayCommand) return panel.choose({ kind: "route", name });
    if (name === null && !standing) return;
    if (
      !(await panel.send(name === null ? request("cancel", standing.name) : request("set", name)))
    ) {
      handle.animate({ rotate: ["0deg", "7deg", "-7deg", "4deg", "0deg"] }, 350);
    }
  }

  handle.addEventListener(
    "pointerdown",
    (event) => panel.mayCommand && handle.setPointerCapture(event.pointerId),
  );
  handle.addEventListener("pointermove", (event) => {
    if (!handle.hasPointerCapture(event.pointerId)) return;
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      node.getScreenCTM().inverse(),
    );
    const angle = (Math.atan2(at.x, -at.y) * 180) / Math.PI;
    const off = (stud) => Math.abs(stud.angle - angle);
    held = [{ name: null, angle: 0 }, ...studs].reduce((a, b) => (off(a) <= off(b) ? a : b));
    panel.preview(held.name);
    point();
  });
  // Only the stud on which the handle is let go is asked for, not those that it passes.
  for (const type of ["pointerup", "pointercancel"]) {
    handle.addEventListener(type, async () => {
      if (held && held !== standing && type === "pointerup") await turnTo(held.name);
      held = null;
      panel.preview(null);
    });
  }

  function paint({ routes }) {
    const taken = studs.filter(({ name }) => routes[name].state !== "free");
    standing = taken.find(({ name }) => routes[name].holds) ?? taken[0] ?? null;
    for (const { name, node: stud } of studs) {
      put(stud, "aria-pressed", String(routes[name].state !== "free"));
      put(stud, "data-queued", routes[name].queued);
    }
    put(node, "data-stands", standing?.name);
    point();
  }
  return { node, paint };
}
