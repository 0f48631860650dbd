// Starts the panel, and keeps it in step with the piano.
import { busy, connect, get, post, requests } from "./api.js";
import { find, isTextField, notify, write } from "./dom.js";
import { uploadFile } from "./files.js";
import { showHelp } from "./help.js";
import { redo, showHistory, undo } from "./history.js";
import { startKeyboard } from "./keyboard.js";
import { chosenKey, followKeys, startKeys } from "./keys.js";
import { showMeters } from "./meters.js";
import { showPedals } from "./pedals.js";
import { drawPiano, setHighestDamper } from "./piano.js";
import { playFile, showPosition } from "./practice.js";
import { save, showPresets, uploadPreset } from "./presets.js";
import { showTab, startTabs } from "./tabs.js";

let edition = -1, stale = true, fetching = false;
/** @type {string | undefined} */
let told;

async function refresh() {
  stale = true;
  if (fetching || busy()) return;
  fetching = true;
  stale = false;
  try {
    /** @type {[import("./types.js").Param[], import("./types.js").Setup, import("./types.js").Entry[]]} */
    const [list, setup, presets] = await Promise.all([get(`params?key=${encodeURIComponent(chosenKey())}`), get("setup"), get("presets")]);
    if (busy()) return;
    const params = new Map(list.map((p) => [p.name, p]));
    showPresets(presets, setup);
    showHistory(setup);
    setHighestDamper(Number(params.get("damper.highest_note")?.value));
    showTab(params, setup);
    showHelp(params, setup);
    if (told !== undefined && told !== setup.messages.join()) notify(setup.messages.at(-1) ?? "");
    told = setup.messages.join();
  } catch {
    stale = true;
  } finally {
    fetching = false;
  }
}

/** @param {string} text @param {boolean} well */
const lamp = (text, well) => write("lamp", text).classList.toggle("well", well);

startKeyboard();
startKeys(refresh);
startTabs(refresh);
requests.addEventListener("done", refresh);
addEventListener("resize", refresh);
// The player may have been away to put a file in one of the folders.
addEventListener("focus", refresh);
connect((frame) => {
  document.body.classList.remove("offline");
  lamp(frame.away ? "No audio" : frame.loading >= 0 ? `Loading ${Math.round(100 * frame.loading)}%` : "Live", !frame.away);
  if (stale || frame.edition !== edition) refresh();
  edition = frame.edition;
  if (document.hidden) return;
  followKeys(frame);
  drawPiano(frame);
  showPedals(frame);
  showMeters(frame);
  showPosition(frame);
}, () => {
  document.body.classList.add("offline");
  lamp("Reconnecting", false);
  stale = true;
});

find("stop", HTMLButtonElement).addEventListener("click", () => post("stop"));
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || isTextField(event.target) || document.querySelector(".typing, #naming[open]")) return;
  const action = { z: event.shiftKey ? redo : undo, y: redo, s: save }[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
});

/** A file that is dropped on the page is taken for what its ending says. @param {File} file */
function openFile(file) {
  if (/\.toml$/i.test(file.name)) return uploadPreset(file);
  if (/\.scl$/i.test(file.name)) return uploadFile("tuning.scala", file);
  if (/\.kbm$/i.test(file.name)) return uploadFile("tuning.kbm", file);
  return playFile(file);
}

addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  const file = event.dataTransfer?.files[0];
  if (file) openFile(file);
});
if (location.search) history.replaceState(null, "", "/"); // the token is in a cookie now
