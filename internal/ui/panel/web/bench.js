// The technician's bench: every parameter, on tabs.
import { control } from "./controls.js";
import { pedalCurve, velocityCurve } from "./curves.js";
import { find, make, offer } from "./dom.js";
import { nameOf } from "./piano.js";
import { devices, pedalLesson, player, takes } from "./studio.js";

/** @typedef {import("./types.js").Control} Control */

/** Each tab's groups. One of the API's groups that is not named here goes on the last. */
const tabs = new Map([
  ["Regulation", ["Touch", "Dampers"]], ["Pedals", ["Pedals", "Calibration"]], ["Tuning", ["Tuning"]], ["Voicing", ["Voicing"]],
  ["Resonance", ["Sympathetic resonance", "Soundboard"]], ["Room", ["Room", "Output"]], ["Key by key", ["Each key"]],
  ["Connections", ["Devices", "MIDI"]], ["Takes", ["Takes", "Play a file"]], ["Other voices", []],
]);

/** What a group has before its parameters. @type {Record<string, () => Control>} */
const extras = { Touch: velocityCurve, Pedals: pedalCurve, Calibration: pedalLesson, Devices: devices, Takes: takes, "Play a file": player, "Each key": keyChooser };

export const chosen = { tab: "Regulation", key: "C4" };
let refresh = () => {};

/** @returns {Control} */
function keyChooser() {
  const select = make("select", { id: "key" });
  offer(select, Array.from({ length: 88 }, (_, key) => nameOf(key)), chosen.key);
  select.addEventListener("change", () => {
    chosen.key = select.value;
    refresh();
  });
  return { element: make("label", { class: "field" }, "Key", select), show() {} };
}

/** @param {() => void} onChoice is called when the bench needs the piano's state again */
export function startBench(onChoice) {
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
export function showBench(params, setup) {
  const named = [...tabs.values(), "Voice"].flat();
  const groups = tabs.get(chosen.tab)?.length ? (tabs.get(chosen.tab) ?? []) : [...new Set(params.map((p) => p.group))].filter((group) => !named.includes(group));
  const layout = [chosen.tab, ...params.filter((p) => groups.includes(p.group)).map((p) => p.name + p.kind + p.max)].join();
  if (layout !== built) {
    const focused = document.activeElement?.id;
    built = layout;
    controls = [];
    find("bench", HTMLElement).replaceChildren(...groups.map((group) => {
      const own = [...(extras[group] ? [extras[group]()] : []), ...params.filter((p) => p.group === group).map(control)];
      controls.push(...own);
      return make("section", { class: "group" }, make("h2", {}, group), make("div", { class: "controls" }, ...own.map((c) => c.element)));
    }));
    if (focused) document.getElementById(focused)?.focus();
  }
  const byName = new Map(params.map((p) => [p.name, p]));
  for (const c of controls) c.show(byName, setup);
}
