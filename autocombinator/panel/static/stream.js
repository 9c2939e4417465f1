// The stream of the controller's state: reading it, adding up its changes, and seeing that it lags.

export const SILENCE = 2000;
const TABLES = ["routes", "signals", "devices", "sections"];
const EVENTS_KEPT = 200;

export function merge(state, change) {
  for (const [key, value] of Object.entries(change)) {
    if (TABLES.includes(key)) state[key] = { ...state[key], ...value };
    else if (key === "events") state.events = [...state.events, ...value].slice(-EVENTS_KEPT);
    else state[key] = value;
  }
  return state;
}

export async function* messages(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk; !(chunk = await reader.read()).done;) {
    const blocks = (rest + chunk.value).split("\n\n");
    rest = blocks.pop();
    for (const block of blocks) {
      const [, kind, data] = block.match(/^event: (\w+)\ndata: (.*)$/s);
      yield [kind, JSON.parse(data)];
    }
  }
}

/** A slow link may deliver the past without a pause. Show each state to the function returned. */
export function lagMeter() {
  let quickest = Infinity;
  return ({ uptime }) => {
    const delay = performance.now() - uptime * 1000;
    quickest = Math.min(quickest + 1, delay); // The millisecond is for drifting clocks.
    return delay > quickest + SILENCE;
  };
}
