// The list of learned controllers.
import { post } from "./api.js";
import { button, make, refill } from "./dom.js";
import { labelOf } from "./words.js";

/** The controller that sets a parameter, or 0. @param {string} name @param {import("./types.js").Setup} setup */
export const controllerOf = (name, { learned }) => Number(Object.keys(learned ?? {}).find((number) => learned[number] === name) ?? 0);

/** @returns {import("./types.js").Control} */
export function learnedControllers() {
  const list = make("ul", { id: "learned", tabindex: "-1" });
  /** @param {[string, string]} entry */
  const item = ([number, name]) => make("li", {}, `CC${number}: ${labelOf(name)} `, make("code", {}, name), " ",
    button("Remove", () => post("learn", { controller: Number(number) }), { "aria-label": `Remove CC${number}` }));
  return {
    element: make("div", {}, list, make("p", {}, "To add one, click or tap the name of any control, and choose “Learn a controller”.")),
    show: (_, { learned }) => refill(list, JSON.stringify(learned), () => Object.entries(learned ?? {}).map(item)),
  };
}
