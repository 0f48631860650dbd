// A field for a number. It shows the value in force, except while a new one is being typed.
import { clamp, make, say } from "./dom.js";
import { plays } from "./keyboard.js";

/** @typedef {{label: string, min: number, max: number, unit: string, whole: boolean}} Limits */

/** Splits such text as "442,5 Hz" into its number and what follows. @param {string} text */
function split(text) {
  const [, digits = "", rest = ""] = text.replace(/[−–]/, "-").replace(",", ".").match(/^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/i) ?? [];
  return { value: digits ? Number(digits) : NaN, rest: rest.toLowerCase() };
}

/**
 * @param {Limits} limits @param {(value: number) => void} enter
 * @param {Record<string, string>} attributes
 */
export function numberField({ label, min, max, unit, whole }, enter, attributes) {
  // A phone's pad for decimals may have no minus sign.
  const input = make("input", { class: "number", inputmode: min < 0 ? "text" : "decimal", autocomplete: "off", ...attributes });
  let inForce = min, typing = false;
  /** @param {string} rest */
  const startsUnit = (rest) => unit.toLowerCase().startsWith(rest.trim());
  /** @param {number} value */
  const show = (value) => {
    const text = Number.isNaN(value) ? "" : String(Number(value.toPrecision(6)));
    inForce = value;
    if (typing || input.value === text) return;
    input.value = text;
    if (document.activeElement === input) input.select();
  };
  /** @param {boolean} now */
  const setTyping = (now) => {
    typing = now;
    input.classList.toggle("typing", now);
  };
  const commit = () => {
    if (!typing) return;
    setTyping(false);
    const { value, rest } = split(input.value);
    if (value >= min && value <= max && startsUnit(rest) && (!whole || Number.isInteger(value))) {
      show(value);
      enter(value);
    } else {
      if (input.value.trim()) say(`${label} takes a ${whole ? "whole " : ""}number from ${min} to ${`${max} ${unit}`.trim()}.`, true);
      show(inForce);
    }
    if (document.activeElement === input) input.select();
  };
  input.addEventListener("focus", () => input.select());
  input.addEventListener("input", () => setTyping(true));
  input.addEventListener("blur", commit);
  input.addEventListener("keydown", (event) => {
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (event.key === "Enter") {
      commit();
    } else if (event.key === "Escape") {
      setTyping(false);
      show(inForce);
    } else if (step && (whole || max - min > 20)) {
      event.preventDefault();
      commit();
      show(clamp(inForce + step, min, max));
      enter(inForce);
    } else if (typing && plays(event) && !event.ctrlKey && !event.metaKey) {
      // The letters of the unit are typed. Any other ends the number, and plays.
      if (unit && startsUnit(split(input.value + event.key).rest)) event.stopPropagation();
      else commit();
    }
  });
  return { input, show, value: () => inForce };
}
