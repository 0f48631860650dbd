// The tabs: a pianist's few controls, and then every parameter.
import { capture, guide } from "./capture.js";
import { control } from "./controls.js";
import { pedalCurve, velocityCurve } from "./curves.js";
import { field, find, make, offer } from "./dom.js";
import { nameOf } from "./piano.js";
import { metronome, player } from "./practice.js";
import { devices, pedalLesson, takes } from "./devices.js";

/** @typedef {import("./types.js").Control} Control */

/** Each tab's groups. One of the API's groups that is not named here goes on the last. */
const tabs = new Map([
  ["Piano", ["Sound", "Place", "Listening"]], ["Practice", ["Play a file", "Metronome"]], ["Takes", ["Takes"]], ["My piano", ["How to record it", "Make a preset of it"]],
  ["Regulation", ["Regulation", "Touch", "Dampers"]], ["Pedals", ["Pedals", "Calibration"]], ["Tuning", ["Tuning"]], ["Voicing", ["Voicing"]],
  ["Resonance", ["Sympathetic resonance", "Soundboard"]], ["Room", ["Room", "Output", "Equaliser"]], ["Key by key", ["Each key"]],
  ["Connections", ["Devices", "MIDI"]], ["Other voices", []],
]);

/** The first tab's groups take parameters from others, under plainer names. @type {Record<string, Record<string, string>>} */
const picks = {
  Sound: { "output.gain_db": "Volume, dB", "touch.curve": "Touch", "voicing.hardness": "Hammers", "voicing.evenness": "Even keys", "tuning.pitch_hz": "Pitch, Hz" },
  Place: { "room.model": "Room", "output.lid": "Lid", "room.level": "Reverb" },
  Listening: { "output.listening": "Listen on", "output.perspective": "Seat", "output.distance_m": "Distance, m" },
};

/** What a group has before its parameters. @type {Record<string, () => Control>} */
const extras = {
  Touch: velocityCurve, Pedals: pedalCurve, Calibration: pedalLesson, Devices: devices, Takes: takes, "Each key": keyChooser,
  "Play a file": player, Metronome: metronome, "How to record it": guide, "Make a preset of it": capture,
};

export const chosen = { tab: "Piano", key: "C4" };
let refresh = () => {};

/** @returns {Control} */
function keyChooser() {
  const select = make("select", { id: "key" });
  offer(select, Array.from({ length: 88 }, (_, key) => nameOf(key)), chosen.key);
  select.addEventListener("change", () => {
    chosen.key = select.value;
    refresh();
  });
  return { element: field("Key", select), show() {} };
}

/** @param {() => void} onChoice is called when a tab needs the piano's state again */
export function startTabs(onChoice) {
  refresh = onChoice;
  const buttons = [...tabs.keys()].map((tab) => make("button", { role: "tab" }, tab));
  /** @param {HTMLButtonElement} button */
  const choose = (button) => {
    chosen.tab = button.textContent ?? "";
    for (const other of buttons) Object.assign(other, { ariaSelected: String(other === button), tabIndex: other === button ? 0 : -1 });
  };
  buttons.forEach((button, i) => {
    button.addEventListener("click", () => {
      choose(button);
      refresh();
    });
    button.addEventListener("keydown", (event) => {
      const next = buttons.at((i + ({ ArrowRight: 1, ArrowLeft: -1 }[event.key] ?? 0)) % buttons.length);
      if (next === button) return;
      next?.focus();
      next?.click();
    });
  });
  choose(buttons[0]);
  find("tabs", HTMLElement).append(...buttons);
}

let built = "";
/** @type {Control[]} */
let controls = [];

/** @param {import("./types.js").Param[]} params @param {import("./types.js").Setup} setup */
export function showTab(params, setup) {
  const named = [...tabs.values(), "Voice"].flat();
  const groups = tabs.get(chosen.tab)?.length ? (tabs.get(chosen.tab) ?? []) : [...new Set(params.map((p) => p.group))].filter((group) => !named.includes(group));
  const layout = [chosen.tab, ...params.filter((p) => groups.includes(p.group)).map((p) => p.name + p.kind + p.max)].join();
  if (layout !== built) {
    const focused = document.activeElement?.id;
    built = layout;
    controls = [];
    find("tab-panel", HTMLElement).ariaLabel = chosen.tab;
    find("tab-panel", HTMLElement).replaceChildren(...groups.map((group) => {
      const picked = Object.entries(picks[group] ?? {}).flatMap(([name, label]) => params.filter((p) => p.name === name).map((p) => control(p, label)));
      const own = [...(extras[group] ? [extras[group]()] : []), ...picked, ...params.filter((p) => p.group === group).map((p) => control(p))];
      controls.push(...own);
      return make("section", { class: "group" }, make("h2", {}, group), make("div", { class: "controls" }, ...own.map((c) => c.element)));
    }));
    if (focused) document.getElementById(focused)?.focus();
  }
  const byName = new Map(params.map((p) => [p.name, p]));
  for (const c of controls) c.show(byName, setup);
}
