// The preset browser, and what can be done to a preset.
import { CONFLICT, download, post, request } from "./api.js";
import { button, filePicker, find, make, refill, say, write } from "./dom.js";
import { undo } from "./history.js";
import { askName } from "./naming.js";

/** @typedef {import("./types.js").Entry} Entry */

const opener = find("preset", HTMLButtonElement), browser = find("browser", HTMLElement), list = find("preset-list", HTMLElement);
const revert = find("revert", HTMLButtonElement);
let current = { name: "", own: false, edited: false };

/** @param {boolean} open */
function setOpen(open) {
  const hadFocus = browser.contains(document.activeElement);
  browser.hidden = !open;
  opener.ariaExpanded = String(open);
  const chosen = list.querySelector("[aria-current=true]");
  if (open) scrollTo({ top: 0 });
  if (open && chosen instanceof HTMLElement) chosen.focus();
  if (!open && hadFocus) opener.focus();
}

/** @param {string} name @param {boolean} overwrite */
const store = (name, overwrite) => request("presets", { name, overwrite });

const saveAs = () => askName({ title: "Save this piano as", verb: "Save", name: current.own ? current.name : `My ${current.name}`, mayReplace: true, attempt: store });

/** A built-in preset cannot be changed, so saving one asks for a name. */
export async function save() {
  if (!current.own) return saveAs();
  const { error } = await store(current.name, true);
  if (error) say(error, true);
}

/** @param {string} name */
const rename = (name) => askName({ title: `Rename ${name} to`, verb: "Rename", name, mayReplace: false, attempt: (to) => request("presets/rename", { name, to }) });

/** @param {string} name */
async function remove(name) {
  if (await post("presets/delete", { name })) say(`Deleted ${name}.`, false, button("Undo", undo));
}

/** @param {string} name */
async function load(name) {
  const before = current;
  if ((await post("preset", { name })) && before.edited) say(`Your changes to ${before.name} were not saved.`, false, button("Undo", undo));
}

/** @param {string} name */
const downloadPreset = (name) => download(`presets/file?${new URLSearchParams({ name })}`, "GET", `${name}.toml`);

/** Adds a file to the player's presets and plays it. If it is refused, another name may be tried. @param {File} file */
export async function uploadPreset(file) {
  /** @param {string} name @param {boolean} overwrite */
  const attempt = async (name, overwrite) => {
    /** @type {import("./api.js").Answer<{name: string}>} */
    const answer = await request(`presets/upload?${new URLSearchParams({ name, overwrite: String(overwrite) })}`, file);
    if (answer.body) await load(answer.body.name);
    return answer;
  };
  const name = file.name.replace(/\.toml$/i, ""), { status, error } = await attempt(name, false);
  const aboutName = status === CONFLICT || /another name|name is too long|a name /i.test(error);
  if (aboutName) askName({ title: `Add ${file.name} as`, verb: "Add", name, mayReplace: true, attempt, refusal: { status, error } });
  else if (error) say(error, true);
}

/** @param {Entry} entry */
function row({ name, description, own }) {
  const pick = button("", () => name !== current.name && load(name), { class: "pick", value: name });
  pick.append(make("b", {}, name), make("span", {}, description));
  /** @param {string} verb @param {(name: string) => void} act */
  const tool = (verb, act) => button(verb, () => act(name), { "aria-label": `${verb} ${name}` });
  return make("li", {}, pick, ...(own ? [make("div", { class: "tools" }, tool("Rename", rename), tool("Download", downloadPreset), tool("Delete", remove))] : []));
}

/** @param {Entry[]} entries */
function groups(entries) {
  const builtIn = entries.filter(({ own }) => !own), own = entries.filter(({ own }) => own);
  const sections = [...new Set(builtIn.map(({ group }) => group))].map((title) =>
    make("section", {}, make("h3", {}, title), make("ul", {}, ...builtIn.filter(({ group }) => group === title).map(row))));
  const yours = own.length ? make("ul", {}, ...own.map(row)) : make("p", {}, "What you save, upload or fit to your own piano is kept here.");
  return [make("div", { id: "built-in" }, ...sections), make("section", { id: "own" }, make("h3", {}, "Your own"), yours)];
}

/** @param {Entry[]} entries @param {import("./types.js").Setup} setup */
export function showPresets(entries, { preset: name, edited }) {
  current = { name, edited, own: entries.some((entry) => entry.own && entry.name === name) };
  opener.value = name;
  write("preset-name", name);
  write("save", current.own ? "Save" : "Save as…");
  find("edited", HTMLElement).hidden = !edited;
  revert.ariaDisabled = String(!edited);
  refill(list, JSON.stringify(entries), () => groups(entries));
  for (const pick of picks()) {
    pick.ariaCurrent = String(pick.value === name);
    pick.classList.toggle("edited", edited && pick.value === name);
  }
}

const picks = () => [...list.querySelectorAll("button")].filter((element) => element.classList.contains("pick"));

// A browser that is open but has scrolled away is brought back, and not closed.
opener.addEventListener("click", () => setOpen(browser.getBoundingClientRect().bottom < opener.getBoundingClientRect().bottom));
find("browser-close", HTMLButtonElement).addEventListener("click", () => setOpen(false));
find("save", HTMLButtonElement).addEventListener("click", save);
find("save-as", HTMLButtonElement).addEventListener("click", saveAs);
revert.addEventListener("click", () => current.edited && post("revert"));
const downloader = find("download", HTMLButtonElement);
downloader.addEventListener("click", async () => {
  if ((await downloadPreset(current.name)) && current.edited) say("The file is the preset as it was saved, without your latest changes.");
});
downloader.after(...filePicker("Upload…", ".toml", uploadPreset));
browser.addEventListener("keydown", (event) => {
  if (event.key === "Escape") setOpen(false);
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key], all = picks();
  if (!step) return;
  event.preventDefault();
  all.at((all.findIndex((pick) => pick.parentElement?.contains(document.activeElement)) + step) % all.length)?.focus();
});
