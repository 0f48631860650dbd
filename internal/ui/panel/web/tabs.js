// The tabs: a pianist's few controls, and then every parameter.
import { capture, guide } from "./capture.js";
import { pedalCurve, velocityCurve } from "./curves.js";
import { find, make } from "./dom.js";
import { group } from "./group.js";
import { keyChooser } from "./keys.js";
import { learnedControllers } from "./learned.js";
import { metronome, player } from "./practice.js";
import { devices, pedalLesson, takes } from "./devices.js";

/** @typedef {import("./types.js").Control} Control */

/** Each tab's groups. One of the API's groups that is not named here goes on the last. */
const tabs = new Map([
  ["Piano", ["Sound", "Place", "Listening"]], ["Practice", ["Play a file", "Metronome"]], ["Takes", ["Takes"]], ["My piano", ["How to record it", "Make a preset of it"]],
  ["Regulation", ["Regulation", "Touch", "Dynamics", "Dampers"]], ["Pedals", ["Pedals", "Calibration"]], ["Tuning", ["Tuning"]], ["Voicing", ["Voicing"]],
  ["Resonance", ["Sympathetic resonance", "Soundboard"]], ["Room", ["Room", "Output", "Equaliser"]], ["Key by key", ["Each key"]],
  ["Connections", ["Devices", "Learned controllers", "MIDI"]], ["Other voices", ["Voice"]],
]);

/** The first tab's groups take parameters from others. @type {Record<string, string[]>} */
const picks = {
  Sound: ["output.gain_db", "touch.curve", "voicing.hardness", "voicing.evenness", "tuning.pitch_hz"],
  Place: ["room.model", "output.lid", "room.level"],
  Listening: ["output.listening", "output.perspective", "output.distance_m"],
};

/** What a group has before its parameters. @type {Record<string, () => Control>} */
const extras = {
  Touch: velocityCurve, Pedals: pedalCurve, Calibration: pedalLesson, Devices: devices, Takes: takes, "Each key": keyChooser,
  "Play a file": player, Metronome: metronome, "How to record it": guide, "Make a preset of it": capture, "Learned controllers": learnedControllers,
};

let chosenTab = "Piano", refresh = () => {};

/** @param {() => void} onChoice is called when a tab needs the piano's state again */
export function startTabs(onChoice) {
  refresh = onChoice;
  const buttons = [...tabs.keys()].map((tab) => make("button", { role: "tab" }, tab));
  /** @param {HTMLButtonElement} button */
  const choose = (button) => {
    chosenTab = button.textContent ?? "";
    for (const other of buttons) Object.assign(other, { ariaSelected: String(other === button), tabIndex: other === button ? 0 : -1 });
  };
  buttons.forEach((button, i) => {
    button.addEventListener("click", () => {
      choose(button);
      button.scrollIntoView({ block: "nearest", inline: "center" });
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

/** @param {Map<string, import("./types.js").Param>} byName @param {import("./types.js").Setup} setup */
export function showTab(byName, setup) {
  const params = [...byName.values()], named = [...tabs.values()].flat();
  const unnamed = [...new Set(params.map((p) => p.group))].filter((title) => !named.includes(title));
  const titles = [...(tabs.get(chosenTab) ?? []), ...(chosenTab === [...tabs.keys()].at(-1) ? unnamed : [])];
  const layout = [chosenTab, ...params.filter((p) => titles.includes(p.group)).map((p) => p.name + p.kind + p.max)].join();
  if (layout !== built) {
    const focused = document.activeElement?.id;
    built = layout;
    controls = titles.map((title) => {
      const members = picks[title]?.flatMap((name) => byName.get(name) ?? []) ?? params.filter((p) => p.group === title);
      return group(title, extras[title] ? [extras[title]()] : [], members, refresh);
    });
    find("tab-panel", HTMLElement).ariaLabel = chosenTab;
    find("tab-panel", HTMLElement).replaceChildren(...controls.map((c) => c.element));
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  }
  for (const c of controls) c.show(byName, setup);
}
