// What the check has found, and the table of routes. A pick from either lights up on the plan.

import { byId, html, put, redraw, write } from "../static/dom.js";
import { preview } from "../static/lights.js";

const MOST_ROUTES = 1000;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const item = (attributes, ...children) =>
  html("button", { class: "item", "aria-pressed": "false", ...attributes }, children);

export function pressOnly(page, index) {
  page
    .querySelectorAll(".item")
    .forEach((node, n) => put(node, "aria-pressed", String(n === index)));
  page.querySelectorAll(".item")[index]?.scrollIntoView({ block: "nearest" });
}

export function remarks(editor) {
  const page = byId("check-page");
  let found = [];

  editor.showRemark = (index) => {
    const { things, text } = found[index];
    editor.showTab("check-page");
    pressOnly(page, index);
    editor.mark("data-remarked", things);
    editor.sheet.reveal(things.map(editor.placeOf).filter(Boolean));
    editor.say(`${text}.`.replace(/\?\.$/, "?"));
  };

  return ({ remarks: all, station }) => {
    const blank = !editor.view.pieces.length;
    found = all.filter(({ text }) => !(blank && text.startsWith("The station has no tracks")));
    put(byId("count"), "data-level", found[0]?.level ?? "none");
    write(byId("count"), found.length ? String(found.length) : station ? "✓" : "");
    editor.pin(found);
    const entry = ({ level, text }, index) =>
      item(
        { "data-level": level, onclick: () => editor.showRemark(index) },
        html("b", {}, level === "error" ? "Error: " : "Warning: "),
        text,
      );
    const link = ({ line }) =>
      line &&
      html("button", { class: "plain", onclick: () => editor.showLine(line) }, `Line ${line}`);
    const { notes } = editor.view;
    const sizes = station && [
      counted(station.signals.length, "signal"),
      counted(station.routes.length, "route"),
    ];
    redraw(page, [found, sizes], () => [
      station && !found.length && html("p", { class: "good" }, "No errors, no warnings"),
      html(
        "p",
        {},
        html("small", {}, sizes?.join(", ") ?? (blank ? "The plan is checked as you draw." : "")),
      ),
      html(
        "ul",
        { class: "list" },
        found.map((remark, index) => html("li", {}, entry(remark, index), link(remark))),
      ),
      notes.length > 0 && [
        html("p", {}, html("b", {}, "Notes on the import")),
        notes.map((note) => html("p", {}, note)),
      ],
    ]);
  };
}

export function routes(editor) {
  const page = byId("routes-page");
  let [all, picked] = [[], null];

  function light() {
    const route = page.hidden ? null : all.find(({ name }) => name === picked);
    preview(editor.parts, route);
    editor.mark(
      "data-exit",
      route?.moves.flatMap(({ signal, exit }) => [
        ["signal", signal],
        ["signal", exit],
        ["end", exit],
      ]) ?? [],
    );
    return route;
  }
  editor.lightRoute = light;

  function pick(index) {
    picked = picked === all[index].name ? null : all[index].name;
    pressOnly(page, picked === null ? -1 : index);
    const route = light();
    if (!route) return editor.say("");
    const elements = route.moves.flatMap(({ path }) =>
      path.map(({ element }) => ["element", element]),
    );
    editor.sheet.reveal(elements.flatMap(editor.placesOf));
    const others =
      route.conflicts.slice(0, 8).join(", ") +
      (route.conflict_count > 8 ? ` and ${route.conflict_count - 8} more` : "");
    editor.say(`${route.name} conflicts with ${others || "no other route"}.`);
  }

  function row(route, index) {
    const needs = route.positions.map((pair) => pair.join(" ")).join(", ");
    const over = route.moves.flatMap(({ sections }) => sections).join(", ");
    const erase = () => editor.edit({ do: "erase", thing: ["route", route.name] });
    return html(
      "li",
      {},
      item(
        {
          "data-route": route.name,
          "aria-pressed": String(route.name === picked),
          onclick: () => pick(index),
        },
        html("b", {}, route.name),
        html(
          "small",
          {},
          [over && `Over ${over}`, needs && `Needs ${needs}`].filter(Boolean).join(". "),
        ),
      ),
      editor.view.declared &&
        html(
          "button",
          { class: "plain", "aria-label": `Erase ${route.name}`, onclick: erase },
          "Erase",
        ),
    );
  }

  return ({ station }) => {
    all = station?.routes ?? [];
    const { declared } = editor.view;
    const button = (verb, words) =>
      html("button", { onclick: () => editor.edit({ do: verb }) }, words);
    const none =
      editor.view.pieces.length && !station
        ? "There are no routes until the errors are mended."
        : "There are no routes yet. Each runs from a signal to the next, or to an end.";
    redraw(page, [all, declared, none], () => [
      declared && [
        html("p", {}, "This file lists its own routes."),
        html(
          "div",
          { class: "row" },
          button("complete", "Add for new signals"),
          button("derive", "Derive all afresh"),
        ),
      ],
      !all.length && html("p", {}, none),
      html("ul", { class: "list" }, all.slice(0, MOST_ROUTES).map(row)),
      all.length > MOST_ROUTES && html("p", {}, `And ${all.length - MOST_ROUTES} more.`),
    ]);
    light();
  };
}
