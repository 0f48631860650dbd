// A titled group of controls, with the technician's folded away.
import { control } from "./controls.js";
import { make, refill } from "./dom.js";
import { genericName, labelOf, sentence } from "./words.js";

/** @typedef {import("./types.js").Control} Control */
/** @typedef {import("./types.js").Param} Param */

/** These groups show only the parameters that are named here, until they are unfolded. @type {Record<string, string[]>} */
const foremost = {
  "Each key": ["keys.*.trim_db", "keys.*.trim_cents", "keys.*.brightness", "keys.*.sustain"],
  Dampers: ["damper.strength", "damper.fall_ms", "damper.noise_db", "damper.highest_note"],
  Dynamics: ["dynamics.soft_db", "dynamics.soft_brightness"],
  "Sympathetic resonance": ["resonance.model", "resonance.level_db", "resonance.spread"],
  Soundboard: ["soundboard.decay_ms", "soundboard.diffusion"],
  Voicing: ["hardness", "evenness", "unison", "sustain", "beating", "knock_db", "ring_db", "phantom"].map((name) => `voicing.${name}`),
};

/** @type {Set<string>} */
const unfolded = new Set();

/** One line for each reason why some of these have no effect. @param {Param[]} params */
function reasons(params) {
  return [...new Set(params.map((p) => p.inactive))].filter(Boolean).map((why) => {
    const labels = params.filter((p) => p.inactive === why).map((p) => labelOf(p.name));
    return `${labels.length > 3 ? "Dimmed" : labels.join(", ")}: ${sentence(why)}`;
  });
}

/** @param {Control[]} extras @param {Param[]} params @returns {Control} */
function panel(extras, params) {
  const controls = [...extras, ...params.map(control)], notes = make("div", { class: "reasons" });
  return {
    element: make("div", {}, make("div", { class: "controls" }, ...controls.map((c) => c.element)), notes),
    show(all, setup) {
      const lines = reasons(params.map((p) => all.get(p.name) ?? p));
      refill(notes, lines.join(), () => lines.map((line) => make("p", {}, line)));
      for (const c of controls) c.show(all, setup);
    },
  };
}

/**
 * @param {string} title @param {Control[]} extras come before the parameters @param {Param[]} params
 * @param {() => void} redraw @returns {Control}
 */
export function group(title, extras, params, redraw) {
  const first = foremost[title]?.flatMap((name) => params.filter((p) => genericName(p.name) === name)) ?? params;
  const rest = params.filter((p) => !first.includes(p)), panels = [panel(extras, first)];
  const element = make("section", { class: "group" }, make("h2", {}, title), panels[0].element);
  if (rest.length > 0) {
    panels.push(panel([], rest));
    const fold = make("details", {}, make("summary", {}, `${rest.length} more, for a technician`), panels[1].element);
    fold.open = unfolded.has(title);
    fold.addEventListener("toggle", () => {
      if (fold.open) unfolded.add(title);
      else unfolded.delete(title);
      redraw();
    });
    element.append(fold);
  }
  return { element, show: (all, setup) => panels.forEach((p) => p.show(all, setup)) };
}
