// Asking the editor's server. Changes go one at a time, each against the plan that the last one left.

import { headers } from "../static/link.js";

export class Refusal extends Error {}

export async function ask(verb, body = {}) {
  const response = await fetch(`internal/${verb}`, {
    method: "POST",
    headers: { ...headers(), "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });
  if (response.ok) return response.json();
  if (response.status >= 500)
    throw new Refusal("The editor has failed at this. Nothing has changed.");
  throw new Refusal((await response.json()).reason);
}

let last = Promise.resolve();

export function inTurn(job) {
  const result = last.then(job);
  last = result.catch(() => {});
  return result;
}
