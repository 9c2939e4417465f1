// The drawing sheet: panning and zooming, and mouse, touch and keyboard as one kind of input.

import { byId, put } from "../static/dom.js";
import { HALF, SQUARE, apart, minus, onGrid, plus, times } from "./snapping.js";

const DRAG = 7;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** The room that is kept between a name and the edge of the sheet. */
const EDGE = [8, 8];

/** A box is its top left and its bottom right corner. */
const around = (places) =>
  [Math.min, Math.max].map((pick) =>
    [0, 1].map((axis) => pick(...places.map((place) => place[axis]))),
  );
const ordered = (low, high) => low.every((value, axis) => value <= high[axis]);
const holds = (outer, inner) => ordered(outer[0], inner[0]) && ordered(inner[1], outer[1]);
const meets = (one, other) => ordered(one[0], other[1]) && ordered(other[0], one[1]);

export function boxOf(node) {
  const { x, y, width, height } = node.getBBox();
  return [minus([x, y], EDGE), plus([x + width, y + height], EDGE)];
}

/** `tool()` gives the tool in hand. One without `grab`, or that grabs nothing, lets a drag pan. */
export function sheet(tool) {
  const [frame, plan, mark] = ["sheet", "plan", "cursor"].map(byId);
  // The top left corner is what stays put, so that nothing jumps when the frame changes size.
  let [corner, scale] = [[-1.5 * SQUARE, -HALF], 0.8];
  let cursor = null;
  const size = () => [frame.clientWidth, frame.clientHeight];
  const middle = () => plus(corner, times(size(), 0.5 / scale));
  const inFrame = ({ clientX, clientY }) => {
    const { left, top } = plan.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const placeOf = (event) => plus(corner, times(inFrame(event), 1 / scale));

  let shown = [corner, corner];

  function show() {
    const [width, height] = times(size(), 1 / scale);
    const box = { x: corner[0], y: corner[1], width, height };
    shown = [corner, plus(corner, [width, height])];
    put(plan, "viewBox", Object.values(box).join(" "));
    for (const [name, value] of Object.entries(box)) put(byId("grid"), name, value);
  }

  function pan(by) {
    corner = minus(corner, times(by, 1 / scale));
    show();
  }

  function zoom(factor, about = times(size(), 0.5)) {
    const next = Math.min(3, Math.max(0.02, scale * factor));
    corner = plus(corner, times(about, 1 / scale - 1 / next));
    scale = next;
    show();
  }

  function centre(place) {
    corner = minus(place, times(size(), 0.5 / scale));
    show();
  }

  /** Show all of these places, but no larger than `most`. */
  function fit(places, most = 1.2, margin = 1.5 * SQUARE) {
    if (!places.length) return;
    const [low, high] = around(places);
    const room = plus(minus(high, low), [margin, margin]);
    scale = Math.max(0.02, Math.min(most, ...size().map((side, axis) => side / room[axis])));
    centre(times(plus(low, high), 0.5));
  }

  const inSight = (place) =>
    minus(place, corner).every(
      (value, axis) => Math.abs(value * scale - size()[axis] / 2) < size()[axis] / 2 - 20,
    );

  const fingers = new Map();
  let press = null;

  let fresh = [];
  /** Zoom out until the edge cuts none of these, but never under a pointer that is drawing. */
  function makeRoom(nodes = []) {
    fresh.push(...nodes);
    if (press) return;
    const near = [minus(shown[0], [HALF, HALF]), plus(shown[1], [HALF, HALF])];
    const boxes = fresh.filter((node) => node.isConnected).map(boxOf);
    const cut = boxes.filter((box) => meets(near, box) && !holds(shown, box));
    fresh = [];
    if (cut.length) fit([...shown, ...cut.flat()], scale, 0);
  }

  frame.addEventListener("pointerdown", (event) => {
    frame.focus({ preventScroll: true });
    frame.setPointerCapture(event.pointerId);
    put(mark, "visibility", "hidden");
    if (event.isPrimary) fingers.clear();
    fingers.set(event.pointerId, inFrame(event));
    const uses = fingers.size === 1 && event.button === 0;
    if (!uses) tool().cancel?.();
    press = { uses, start: inFrame(event), place: placeOf(event), target: event.target };
  });

  frame.addEventListener("pointermove", (event) => {
    const [before, now] = [fingers.get(event.pointerId), inFrame(event)];
    if (!before) return tool().hover?.(placeOf(event), event.target);
    if (!press || (!press.moved && apart(now, press.start) < DRAG && fingers.size === 1)) return;
    if (!press.moved && press.uses)
      press.held = tool().grab?.(press.place, press.target, event.shiftKey);
    press.moved = true;
    fingers.set(event.pointerId, now);
    const other = [...fingers.values()].find((finger) => finger !== now);
    if (other) {
      pan(times(minus(now, before), 0.5));
      zoom(apart(now, other) / Math.max(1, apart(before, other)), times(plus(now, other), 0.5));
    } else if (press.held) {
      const steps = event.getCoalescedEvents?.() ?? [];
      for (const step of steps.length ? steps : [event]) press.held.drag(placeOf(step));
    } else pan(minus(now, before));
  });

  frame.addEventListener("pointerup", (event) => {
    fingers.delete(event.pointerId);
    if (press?.held) press.held.drop(placeOf(event));
    else if (press?.uses && !press.moved) {
      cursor = onGrid(press.place, HALF);
      tool().click(press.place, press.target);
    }
    press = null;
    makeRoom();
  });
  frame.addEventListener("pointercancel", (event) => {
    fingers.delete(event.pointerId);
    press = null;
    tool().cancel?.();
  });
  frame.addEventListener(
    "pointerleave",
    (event) => event.pointerType === "mouse" && tool().leave(),
  );
  frame.addEventListener("contextmenu", (event) => event.preventDefault());
  frame.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan([-event.deltaX, 0]);
      else zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), inFrame(event));
    },
    { passive: false },
  );

  function moveCursor(place) {
    cursor = place;
    put(mark, "transform", `translate(${cursor})`);
    put(mark, "visibility", "visible");
    if (!inSight(cursor)) centre(cursor);
    tool().hover?.(cursor);
  }

  frame.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, step] = [ARROWS[event.key], tool().step ?? HALF];
    const from = cursor && inSight(cursor) ? cursor : onGrid(middle());
    if (arrow && event.shiftKey) tool().nudge?.(times(arrow, HALF));
    else if (arrow) moveCursor(onGrid(plus(from, times(arrow, step * 0.9)), step));
    else if (event.key === "Enter") {
      // The first press only shows where the tool would be used.
      const seen = from === cursor && mark.getAttribute("visibility") === "visible";
      moveCursor(from);
      if (seen) tool().click(from);
    } else if (event.key === "+" || event.key === "=") zoom(1.3);
    else if (event.key === "-") zoom(1 / 1.3);
    else {
      // After letters, Enter may be the end of a name that was meant for a box.
      if (event.key.length === 1) put(mark, "visibility", "hidden");
      if (event.key !== " ") return;
    }
    event.preventDefault();
  });
  byId("zoom-in").onclick = () => zoom(1.4);
  byId("zoom-out").onclick = () => zoom(1 / 1.4);
  new ResizeObserver(() => {
    const whole = boxOf(byId("picture"));
    const wasInSight = holds(shown, whole);
    show();
    if (wasInSight && !holds(shown, whole)) fit(whole, scale, HALF);
  }).observe(frame);

  return {
    fit,
    makeRoom,
    moveCursor,
    /** So many pixels of the screen, on the plan. */
    reach: (pixels) => pixels / scale,
    drop: () => void (press = null),
    reveal(places) {
      if (!places.every(inSight)) fit(places, Math.max(scale, 0.5));
    },
  };
}
