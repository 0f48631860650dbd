// What the panel calls a parameter, and the two ends of its knob.

/** @typedef {import("./types.js").Param} Param */

/** The name under which the parameter table has it, with * for a key. @param {string} name */
export const genericName = (name) => name.replace(/^keys\.[^.]+\./, "keys.*.");

/** @type {Record<string, string>} */
const labels = {
  "keys.*.trim_db": "Level", "keys.*.trim_cents": "Tuning", "keys.*.level_db": "Fitted level", "keys.*.cents": "Fitted tuning",
  "output.gain_db": "Volume", "touch.curve": "Touch", "voicing.hardness": "Hammers", "voicing.evenness": "Even keys",
  "room.model": "Room", "room.level": "Reverb", "room.seconds": "Decay", "room.file": "A room of your own",
  "output.listening": "Listen on", "output.perspective": "Seat",
  "tuning.scala": "Scala file", "tuning.kbm": "Keyboard map", "samples.path": "Library", "plugin.uri": "Instrument",
  "output.trim_db": "Preset's level", "pedal.up": "At rest", "pedal.down": "At the floor", "pedal.part_from": "Part pedal from", "pedal.full_from": "Full pedal from",
  "dynamics.level_db": "Level by velocity", "dynamics.brightness": "Brightness by velocity",
  "dynamics.soft_db": "Soft pedal's level", "dynamics.soft_brightness": "Soft pedal's tone",
  "midi.volume": "Obey volume", "midi.programs": "Obey programs", "midi.bend": "Obey pitch bend",
  "eq.bass_hz": "Bass below", "eq.treble_hz": "Treble above", "eq.low_hz": "Low mid at", "eq.low_q": "Low mid's Q", "eq.low_db": "Low mid",
  "eq.high_hz": "High mid at", "eq.high_q": "High mid's Q", "eq.high_db": "High mid",
};

/** @param {string} name */
export function labelOf(name) {
  const words = name.replace(/.*\./, "").replace(/_(db|ms|hz|mm|mb|m|us|n|g)$/, "").replaceAll("_", " ");
  return labels[genericName(name)] ?? words[0].toUpperCase() + words.slice(1);
}

/** The label, with the unit if that is short. @param {Param} param */
export function titleOf({ name, unit }) {
  const label = labelOf(name);
  return unit && unit.length < 6 && unit !== label.toLowerCase() ? `${label}, ${unit}` : label;
}

/** The first pattern that a name matches gives its ends. @type {[RegExp, string, string][]} */
const ends = [
  [/^touch\.curve/, "light", "heavy"], [/^pedal\.curve/, "sooner", "later"], [/^pedal\..*_from/, "shallow", "deep"],
  [/hardness|brightness/, "dark", "bright"], [/evenness/, "natural", "even"], [/unison/, "pure", "wide"],
  [/pitch_hz|cents$/, "flat", "sharp"], [/stretch/, "none", "wide"], [/transpose/, "down", "up"], [/highest_note/, "bass", "treble"],
  [/^room\.level/, "dry", "wet"], [/width/, "mono", "wide"], [/distance/, "near", "far"], [/\.pan$/, "left", "right"],
  [/^eq\..*_q$/, "broad", "narrow"], [/^eq\..*_db$/, "cut", "boost"], [/^midi\.channel/, "all", "16"],
  [/fall_ms|release_ms/, "quick", "slow"], [/strength/, "gentle", "firm"], [/_loss$|\.bridge$/, "rings", "dies"],
  [/sustain$|seconds|_ms$|length_mm/, "short", "long"], [/_db$|softest|loudest/, "soft", "loud"],
  [/_hz$|_lift$|^pedal\.(up|down)/, "low", "high"], [/hammer_g/, "light", "heavy"], [/\.felt$/, "soft", "hard"],
];

/** @param {string} name @returns {string[]} */
export function endsOf(name) {
  const [, low = "less", high = "more"] = ends.find(([pattern]) => pattern.test(name)) ?? [];
  return [low, high];
}

/** A value as it is shown. @param {Param} param @param {string} value */
export function wordFor({ kind }, value) {
  if (value === "") return "none";
  if (kind === "switch") return value === "true" ? "on" : "off";
  return kind === "file" ? value.replace(/.*[/\\]/, "") : value;
}

/** Gives the program's words a capital and a full stop. A name that they start with stays as it is. @param {string} text */
export const sentence = (text) => text.replace(/^\p{Ll}(?=\p{Ll}*[ ,](?!is built in|builds on))/u, (first) => first.toUpperCase()).replace(/[^.!?…]$/u, "$&.");
