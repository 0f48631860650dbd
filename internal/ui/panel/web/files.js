// Uploading a tuning or a room, and saying where such files and libraries go.
import { get, request, set } from "./api.js";
import { filePicker, make, say } from "./dom.js";

/** @type {Record<string, {kind: string, accept?: string}>} */
const kinds = {
  "tuning.scala": { kind: "scala", accept: ".scl" },
  "tuning.kbm": { kind: "kbm", accept: ".kbm" },
  "room.file": { kind: "room", accept: ".wav,.flac,.aif,.aiff,.ogg" },
  "samples.path": { kind: "samples" },
};

/** Stores a file, and sets the parameter to it. @param {string} name of the parameter @param {File} file */
export async function uploadFile(name, file) {
  /** @type {import("./api.js").Answer<{path: string}>} */
  const { body, error } = await request(`files?${new URLSearchParams({ kind: kinds[name].kind, name: file.name })}`, file);
  if (body) await set(name, body.path);
  else say(error, true);
}

/** What stands under the list of a parameter's files. @param {string} name */
export function fileTools(name) {
  if (!(name in kinds)) return [];
  const { kind, accept } = kinds[name], where = make("p", { class: "folder" });
  /** @type {Promise<Record<string, string>>} */
  const folders = get("folders");
  const lead = accept ? "Or put files in " : "Put SFZ libraries and SoundFonts in ";
  folders.then((all) => where.append(lead, make("code", {}, all[kind]), " on the computer that runs Aliquot."), () => {});
  return accept ? [...filePicker("Upload…", accept, (file) => uploadFile(name, file)), where] : [where];
}
