// Devices, files and takes.
import { get, post } from "./api.js";
import { make, offer, say } from "./dom.js";

/** @typedef {import("./types.js").Control} Control */

/** @param {File | undefined} file */
export async function playFile(file) {
  if (file && (await post("play", file)) === 200) say(`Playing ${file.name}`);
}

/** @param {string} label @param {HTMLElement} input */
const field = (label, input) => make("label", { class: "field" }, label, input);

/** @returns {Control} */
export function devices() {
  const audio = make("select"), buffer = make("select"), midi = make("select"), ports = make("p", { id: "ports" });
  /** @type {Promise<import("./types.js").Devices>} */
  const lists = get("devices");
  audio.addEventListener("change", () => post("devices", { audio: audio.value }));
  buffer.addEventListener("change", () => post("devices", { buffer: Number(buffer.value) }));
  midi.addEventListener("change", () => post("devices", { midi: midi.value }));
  return {
    element: make("div", {}, make("div", { class: "controls" }, field("Audio", audio), field("Buffer", buffer), field("MIDI", midi)), ports),
    async show(_, setup) {
      const found = await lists;
      offer(audio, ["", ...found.audio, "jack", "null"], setup.audio, (choice) => choice || "the default output");
      offer(buffer, ["0", "32", "64", "128", "256", "512", "1024"], String(setup.buffer), (choice) => (choice === "0" ? "usual" : `${choice} frames`));
      offer(midi, ["", ...found.midi, "jack", "none"], setup.midi, (choice) => choice || "every keyboard");
      ports.textContent = `Listening to: ${setup.ports.join(", ") || "nothing"}.${found.jack_midi.length ? ` In JACK: ${found.jack_midi.join(", ")}.` : ""}`;
    },
  };
}

/** @returns {Control} */
export function pedalLesson() {
  const button = make("button", {}, "Learn my pedal"), help = make("p");
  button.addEventListener("click", () => post("learn", { pedal: button.ariaPressed !== "true" }));
  return {
    element: make("div", {}, button, help),
    show(_, setup) {
      button.ariaPressed = String(setup.learning_pedal);
      help.textContent = setup.learning_pedal
        ? "Press the sustain pedal to the floor once, and let it go. To set the zone limits too, pause for a second at each on the way down."
        : "One press gives its range and polarity.";
    },
  };
}

/** @returns {Control} */
export function player() {
  const input = make("input", { type: "file", accept: ".mid,.midi,.rmi" });
  input.addEventListener("change", () => playFile(input.files?.[0]));
  return { element: make("div", {}, field("A MIDI file", input), make("p", {}, "Or drop one anywhere on the page.")), show() {} };
}

/** @returns {Control} */
export function takes() {
  const element = make("ul");
  return {
    element,
    show(_, setup) {
      const links = setup.takes.slice(-100).reverse().map(({ name, bytes }) =>
        make("li", {}, make("a", { href: `api/takes/${encodeURIComponent(name)}`, download: name }, name), ` ${Math.ceil(bytes / 1024)} kB`));
      element.replaceChildren(...(links.length ? links : [make("li", {}, "What you play will be kept here.")]));
    },
  };
}
