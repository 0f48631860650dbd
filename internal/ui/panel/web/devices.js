// Devices and takes.
import { download, get, post } from "./api.js";
import { field, make, offer } from "./dom.js";

/** @typedef {import("./types.js").Control} Control */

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

/** Renders a take, and hands the file to the browser. @param {string} name @param {string} format @param {HTMLButtonElement} button */
async function exportTake(name, format, button) {
  if (button.ariaBusy === "true") return;
  Object.assign(button, { ariaBusy: "true", textContent: "Rendering…" });
  await download(`takes/${encodeURIComponent(name)}/${format}`, "POST", name.replace(/\.[^.]*$/, `.${format}`));
  Object.assign(button, { ariaBusy: "false", textContent: "Export" });
}

/** @returns {Control} */
export function takes() {
  const list = make("ul", { id: "takes" }), format = make("select", { id: "format" });
  /** @type {string | undefined} */
  let listed;
  offer(format, ["mp3", "flac", "ogg", "wav"], "mp3", (choice) => choice.toUpperCase());
  return {
    element: make("div", {}, field("Export as", format), list),
    show(_, setup) {
      const latest = setup.takes.slice(-100).reverse(), names = latest.map(({ name }) => name).join("/");
      if (names === listed) return;
      listed = names;
      const items = latest.map(({ name }) => {
        const button = make("button", { "aria-label": `Export ${name}` }, "Export");
        button.addEventListener("click", () => exportTake(name, format.value, button));
        return make("li", {}, make("a", { href: `api/takes/${encodeURIComponent(name)}`, download: name }, name), " ", button);
      });
      list.replaceChildren(...(items.length ? items : [make("li", {}, "What you play will be kept here.")]));
    },
  };
}
