// Starts the panel, and keeps it in step with the piano.
import { busy, connect, get, post, requests, set } from "./api.js";
import { chosen, showTab, startTabs } from "./tabs.js";
import { find, offer, say, write } from "./dom.js";
import { showMeters } from "./meters.js";
import { showPedals } from "./pedals.js";
import { drawPiano, setHighestDamper } from "./piano.js";
import { playFile, showPosition } from "./practice.js";

const preset = find("preset", HTMLSelectElement), voice = find("voice", HTMLSelectElement);
const saving = find("saving", HTMLDialogElement), name = find("name", HTMLInputElement);
let edition = -1, stale = true, fetching = false;
/** @type {string | undefined} */
let told;

async function refresh() {
  stale = true;
  if (fetching || busy()) return;
  fetching = true;
  stale = false;
  try {
    /** @type {[import("./types.js").Param[], import("./types.js").Setup]} */
    const [params, setup] = await Promise.all([get(`params?key=${encodeURIComponent(chosen.key)}`), get("setup")]);
    if (busy()) return;
    offer(preset, setup.presets, setup.preset);
    offer(voice, setup.voices, setup.voice);
    setHighestDamper(Number(params.find((p) => p.name === "damper.highest_note")?.value));
    showTab(params, setup);
    if (told !== undefined && told !== setup.messages.join()) say(setup.messages.at(-1) ?? "");
    told = setup.messages.join();
  } catch {
    stale = true;
  } finally {
    fetching = false;
  }
}

/** @param {string} text @param {boolean} well */
const lamp = (text, well) => write("lamp", text).classList.toggle("well", well);

startTabs(refresh);
requests.addEventListener("done", refresh);
addEventListener("resize", refresh);
connect((frame) => {
  document.body.classList.remove("offline");
  lamp(frame.away ? "No audio" : frame.loading >= 0 ? `Loading ${Math.round(100 * frame.loading)}%` : "Live", !frame.away);
  if (stale || frame.edition !== edition) refresh();
  edition = frame.edition;
  if (document.hidden) return;
  drawPiano(frame);
  showPedals(frame);
  showMeters(frame);
  showPosition(frame);
}, () => {
  document.body.classList.add("offline");
  lamp("Reconnecting", false);
  stale = true;
});

preset.addEventListener("change", () => post("preset", { name: preset.value }));
voice.addEventListener("change", () => set("voice", voice.value));
find("stop", HTMLButtonElement).addEventListener("click", () => post("stop"));
find("save", HTMLButtonElement).addEventListener("click", () => {
  saving.returnValue = "";
  saving.showModal();
});
saving.addEventListener("close", async () => {
  const request = { name: name.value.trim(), overwrite: false };
  if (saving.returnValue !== "save") return;
  if ((await post("presets", request)) === 409 && confirm(`Replace the preset ${request.name}?`)) await post("presets", { ...request, overwrite: true });
});

addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  playFile(event.dataTransfer?.files[0]);
});
if (location.search) history.replaceState(null, "", "/"); // the token is in a cookie now
