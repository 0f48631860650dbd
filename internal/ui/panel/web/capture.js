// Fitting a preset to a recording of the player's own piano.
import { get } from "./api.js";
import { field, make, say } from "./dom.js";
import { sentence } from "./words.js";

/** @typedef {import("./types.js").Control} Control */
/** @typedef {import("./types.js").Capture} Capture */

/** @returns {Control} */
export function guide() {
  const steps = [
    "Find a quiet time. Put the phone or recorder about a metre from the strings, with the lid open, and do not move it.",
    "Switch off its automatic level and noise reduction, if it has them. Your loudest note must not reach the top of its meter.",
    "Start on the lowest A, and go up to the highest C. Play every key, or every third: A, C, D♯, F♯.",
    "Play each key softly, then at medium strength, then loudly. One or two strengths will also do.",
    "Use no pedal. Hold each note for five seconds or more, and longer in the bass. Let it go before you play the next.",
    "If a note goes wrong, just play it again.",
  ];
  return { element: make("ol", {}, ...steps.map((step) => make("li", {}, step))), show() {} };
}

/**
 * Fetch cannot tell how much has been sent.
 * @param {string} query @param {FormData} form @param {(share: number) => void} sent
 * @returns {Promise<XMLHttpRequest>}
 */
function upload(query, form, sent) {
  const request = new XMLHttpRequest();
  request.open("POST", `api/capture?${query}`);
  request.responseType = "json";
  request.upload.onprogress = (event) => sent(event.loaded / event.total);
  request.send(form);
  return new Promise((resolve) => (request.onloadend = () => resolve(request)));
}

/** @param {Capture} capture @param {string} playing the preset */
function wordsOf({ state, name, error, fit }, playing) {
  if (fit) return `${name} is fitted to ${fit.notes} notes on ${fit.keys} keys${name === playing ? ", and is playing" : ""}. Your piano's A is at about ${fit.take.pitch_hz} Hz.`;
  return { uploading: "Sending…", fitting: "Finding the notes and fitting them. This takes some minutes.", failed: sentence(error) }[state] ?? "";
}

/** @returns {Control} */
export function capture() {
  const files = make("input", { id: "recordings", type: "file", multiple: "" }), name = make("input", { id: "fitted-name", maxlength: "64", value: "My piano" });
  const start = make("button", { id: "fit" }, "Make the preset"), bar = make("progress", { id: "fit-bar", max: "1", "aria-label": "Progress" });
  const words = make("p", { id: "fit-words", role: "status" }), again = make("ul", { id: "again" });
  const advice = make("div", {}, make("p", {}, "For a better fit, record these again, and choose that file together with the first:"), again);
  const element = make("div", { class: "wide" },
    make("div", { class: "row" }, field("The recording, and its MIDI file if you have one", files), field("Name", name), start), bar, words, advice);
  let working = false, stopped = false, timer = 0, playing = "";
  bar.hidden = advice.hidden = true;

  async function follow() {
    /** @type {Capture | undefined} */
    const now = await get("capture").catch(() => undefined);
    clearTimeout(timer);
    if (!now) {
      // The fit goes on while the page cannot reach it.
      if (element.isConnected) timer = setTimeout(follow, 500);
      return;
    }
    working = now.state === "fitting" || now.state === "uploading";
    start.textContent = working ? "Stop" : "Make the preset";
    bar.hidden = !working;
    if (now.state === "fitting") bar.value = now.share;
    if (words.textContent !== wordsOf(now, playing)) words.textContent = wordsOf(now, playing);
    words.classList.toggle("bad", now.state === "failed");
    const failed = (now.fit?.failed ?? []).map(({ key, fault, remedy }) => `${key}: ${fault}; ${remedy}`);
    again.replaceChildren(...[...(now.fit?.take.again ?? []), ...(now.fit?.skipped ?? []), ...failed].map((line) => make("li", {}, line)));
    advice.hidden = again.childElementCount === 0;
    if (working && element.isConnected) timer = setTimeout(follow, 500);
  }

  start.addEventListener("click", async () => {
    stopped = working;
    if (working) return fetch("api/capture", { method: "DELETE" }).finally(follow);
    const form = new FormData(), chosen = [...(files.files ?? [])].sort((a, b) => a.lastModified - b.lastModified);
    if (chosen.length === 0) return say("Choose a recording first.", true);
    for (const file of chosen) form.append("file", file);
    const query = new URLSearchParams({ name: name.value.trim() });
    /** @type {import("./types.js").Setup} */
    const setup = await get("setup");
    if (setup.presets.includes(name.value.trim())) {
      if (!confirm(`Replace the preset ${name.value.trim()}?`)) return;
      query.set("overwrite", "true");
    }
    timer = setTimeout(follow, 200);
    const request = await upload(String(query), form, (share) => (bar.value = share));
    if (request.status !== 200 && !stopped) say(sentence(request.response?.error ?? "The recording could not be sent."), true);
    return follow();
  });
  name.addEventListener("keydown", (event) => event.key === "Enter" && name.blur());
  return {
    element,
    show(_, setup) {
      playing = setup.preset;
      follow();
    },
  };
}
