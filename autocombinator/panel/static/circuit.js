// A group's circuit: its motors side by side, and its contacts in series up to the signal.

import { svg } from "./dom.js";

const MOTORS = 34;
const CONTACTS = 128;

const wire = (live, d) => svg("path", { class: "wire", "data-live": live, d });
const words = (x, y, text, style) => svg("text", { x, y, class: style }, text);

/** A contact from x to x + 40. `closed` is null where there is none, and the wire runs through. */
function contact(x, closed, live) {
  const ends = [x, x + 40].map((cx) => svg("circle", { class: "pin", cx, cy: CONTACTS, r: 4.5 }));
  const blade = closed === false ? `M${x} ${CONTACTS}l35 -21` : `M${x} ${CONTACTS}h40`;
  return svg(
    "g",
    { class: "contact", "data-closed": String(closed) },
    wire(live, blade),
    closed !== null && ends,
  );
}

/** What the circuit of a free route would be: its contacts as they are, and no current. */
export function idleCircuit(route, { devices }) {
  const named = (hand, key) =>
    route.moves.filter((move) => !move.signal === hand).map((move) => [move[key], false]);
  return {
    selected: false,
    branches: route.positions.map(([device, position]) => ({
      device,
      position,
      motor: false,
      contact: devices[device].assumed ? null : devices[device].detected === position,
    })),
    signals: Object.fromEntries(named(false, "signal")),
    hand_signals: Object.fromEntries(named(true, "track")),
  };
}

/** The wires show what is fed. `aspects` has the words, the look and the shape of each lamp.
 * `sides` has the ends of each track that its hand signal is lit for. */
export function drawCircuit(
  { selected, branches, signals, hand_signals: hands },
  selector,
  aspects,
  sides,
) {
  const lamps = [
    ...Object.entries(signals).map(([name, fed]) => [name, fed, ...aspects[name]]),
    ...Object.entries(hands).map(([name, fed]) => [
      `⚑ ${name}`,
      fed,
      fed ? `may leave by end ${sides[name].join(" or ")}` : "wait",
      fed ? "proceed" : "stop",
    ]),
  ];
  const anyFed = lamps.some(([, fed]) => fed);
  const shapes = [
    wire(true, `M31 ${CONTACTS}H56`),
    svg("circle", { class: "supply", cx: 18, cy: CONTACTS, r: 13 }),
    words(18, CONTACTS + 6, "+", "sign"),
    contact(56, selected, true),
    words(76, CONTACTS + 28, selector, "faint"),
  ];
  let [from, x, live, bus] = [96, 136, selected, 126];
  for (const { device, position, motor, contact: closed } of branches) {
    const lie = closed === null ? "no contact" : position;
    const width = Math.max(72, 10 * device.length + 14, 9 * lie.length + 14);
    const middle = x + width / 2;
    shapes.push(
      wire(
        selected,
        bus === 126
          ? `M126 ${CONTACTS}V${MOTORS - 22}H${middle}`
          : `M${bus} ${MOTORS - 22}H${middle}`,
      ),
      wire(motor, `M${middle} ${MOTORS - 22}v18`),
      svg(
        "g",
        { class: "motor", "data-running": motor, transform: `translate(${middle} ${MOTORS + 14})` },
        svg("circle", { r: 18 }),
        words(0, 6, "M", "sign"),
      ),
      svg("path", {
        class: "rod",
        d: `M${middle} ${MOTORS + 34}V${CONTACTS - (closed === false ? 14 : 4)}`,
      }),
      motor && words(middle + 6, MOTORS + 54, "moving", "moving"),
      wire(live, `M${from} ${CONTACTS}H${middle - 20}`),
      contact(middle - 20, closed, live),
      words(middle, CONTACTS + 28, device, "strong"),
      words(middle, CONTACTS + 47, lie, "faint"),
    );
    live &&= closed !== false;
    [from, x, bus] = [middle + 20, x + width, middle];
  }
  if (lamps.length) {
    shapes.push(
      wire(live, `M${from} ${CONTACTS}H${x + 28}`),
      contact(x + 28, anyFed, live),
      words(x + 48, CONTACTS + 28, "way clear", "faint"),
      words(x + 48, CONTACTS + 47, "and locked", "faint"),
    );
    [from, x] = [x + 68, x + 100];
  }
  for (const [name, fed, state, aspect, face] of lamps) {
    const width = Math.max(78, 10 * name.length + 14, 9 * state.length + 14);
    const middle = x + width / 2;
    shapes.push(
      wire(anyFed, `M${from} ${CONTACTS}H${middle}`),
      wire(fed, `M${middle} ${CONTACTS}V${MOTORS + 20}`),
      svg(
        "g",
        { class: "diagram", transform: `translate(${middle} ${MOTORS + 20}) scale(2)` },
        svg(
          "g",
          { "data-aspect": aspect },
          face ? svg("path", { class: "lamp", d: face }) : svg("circle", { class: "lamp", r: 12 }),
          svg("path", { class: "arm", d: "M-7 0H7" }),
        ),
      ),
      words(middle, CONTACTS + 28, name, "strong"),
      words(middle, CONTACTS + 47, state, "faint"),
    );
    [from, x] = [middle, x + width];
  }
  if (branches.length) shapes.push(words(76, MOTORS + 19, "motors", "faint"));
  shapes.push(...shapes.filter((shape) => shape?.classList?.contains("contact"))); // Over the wires.
  const proved = branches.filter((branch) => branch.contact !== false).length;
  const label = `${proved} of ${branches.length} contacts closed; ${anyFed ? "current reaches" : "no current reaches"} the signal`;
  const drawing = svg(
    "svg",
    { class: "circuit", role: "img", "aria-label": label, viewBox: `0 0 ${x + 6} 184` },
    shapes,
  );
  drawing.style.minWidth = `${x * 0.48}px`;
  return drawing;
}
