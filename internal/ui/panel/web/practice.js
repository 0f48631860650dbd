// The song player and the metronome.
import { post } from "./api.js";
import { field, make, say } from "./dom.js";
import { numberField } from "./number.js";

/** @typedef {import("./types.js").Control} Control */

/** @param {File | undefined} file */
export async function playFile(file) {
  if (file && (await post("play", file))) say(`Playing ${file.name}`);
}

/** @param {number} seconds */
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

/** @type {(frame: import("./types.js").Frame) => void} */
let follow = () => {};

/** @param {import("./types.js").Frame} frame */
export const showPosition = (frame) => follow(frame);

/** @returns {Control} */
export function player() {
  const file = make("input", { id: "song", type: "file", accept: ".mid,.midi,.rmi" }), play = make("button", { id: "play" }, "Play");
  const seek = make("input", { id: "seek", type: "range", min: "0", step: "1", "aria-label": "Place in the song" }), time = make("output", { id: "time" });
  const from = make("button", { id: "loop-from" }, "Loop from here"), to = make("button", { id: "loop-to" }, "Loop to here");
  const noLoop = make("button", { id: "no-loop" }, "No loop"), loopText = make("output", { id: "loop" });
  const tempo = numberField({ label: "Tempo", min: 10, max: 400, unit: "%", whole: true }, (to) => post("practice", { tempo: to }), { id: "tempo" });
  const parts = make("div", { id: "parts", class: "row" });
  const transport = make("fieldset", {}, make("div", { class: "row" }, play, seek, time),
    make("div", { class: "row" }, field("Tempo, %", tempo.input), from, to, noLoop, loopText), parts);
  /** @type {import("./types.js").Practice | undefined} */
  let state;
  let position = 0, playing = false, dragging = false;
  file.addEventListener("change", () => playFile(file.files?.[0]));
  play.addEventListener("click", () => post("practice", { playing: !playing }));
  seek.addEventListener("input", () => (dragging = true));
  seek.addEventListener("change", () => post("practice", { seek: Number(seek.value) }).finally(() => (dragging = false)));
  from.addEventListener("click", () => state && post("practice", { loop: [position, state.loop[1] > position ? state.loop[1] : state.length] }));
  to.addEventListener("click", () => state && post("practice", { loop: [state.loop[0] < position ? state.loop[0] : 0, position] }));
  noLoop.addEventListener("click", () => post("practice", { loop: [] }));
  parts.addEventListener("change", () => post("practice", { mute: [...parts.querySelectorAll("input")].flatMap((box, i) => (box.checked ? [] : [i + 1])) }));
  follow = (frame) => {
    ({ position, playing } = frame);
    play.textContent = playing ? "Pause" : "Play";
    if (!dragging) seek.value = String(position);
    time.value = seek.ariaValueText = `${clock(Number(seek.value))} of ${clock(state?.length ?? 0)}`;
  };
  return {
    element: make("div", { class: "wide" }, field("A MIDI file (or drop one anywhere on the page)", file), transport),
    show(_, { practice }) {
      if (practice.parts.join("\n") !== state?.parts.join("\n")) {
        parts.replaceChildren(...practice.parts.map((name) => make("label", {}, make("input", { type: "checkbox" }), ` ${name}`)));
      }
      state = practice;
      parts.querySelectorAll("input").forEach((box, i) => (box.checked = !practice.mute.includes(i + 1)));
      transport.disabled = practice.length === 0;
      seek.max = String(Math.floor(practice.length));
      loopText.value = practice.loop.map(clock).join(" to ");
      tempo.show(practice.tempo);
    },
  };
}

/** @returns {Control} */
export function metronome() {
  const button = make("button", { id: "metronome" }, "Metronome");
  const running = () => button.ariaPressed === "true";
  const bpm = numberField({ label: "The metronome", min: 20, max: 400, unit: "bpm", whole: false }, (to) => running() && post("practice", { metronome: to }), { id: "bpm" });
  const beats = numberField({ label: "Beats to a bar", min: 1, max: 16, unit: "", whole: true }, (to) => post("practice", { beats: to }), { id: "beats" });
  bpm.show(90);
  button.addEventListener("click", () => post("practice", { metronome: running() ? 0 : bpm.value() }));
  return {
    element: make("div", { class: "row" }, button, field("Beats a minute", bpm.input), field("Beats to a bar", beats.input)),
    show(_, { practice }) {
      button.ariaPressed = String(practice.metronome > 0);
      if (practice.metronome > 0) bpm.show(practice.metronome);
      beats.show(practice.beats);
    },
  };
}
