// Small helpers for the page. Text only ever enters it as text.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @param {string} label @param {HTMLElement} input */
export const field = (label, input) => make("label", { class: "field" }, label, input);

/** @param {string} text @param {() => void} act @param {Record<string, string>} attributes */
export function button(text, act, attributes = {}) {
  const element = make("button", { type: "button", ...attributes }, text);
  element.addEventListener("click", () => act());
  return element;
}

/**
 * A button that asks for a file, and the hidden field behind it.
 * @param {string} text @param {string} accept @param {(file: File) => void} take
 */
export function filePicker(text, accept, take) {
  const input = make("input", { type: "file", accept, hidden: "" });
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    input.value = ""; // The same file may be chosen again.
    if (file) take(file);
  });
  return [button(text, () => input.click()), input];
}

/** Reports whether letters are typed into an element. @param {EventTarget | null} target */
export const isTextField = (target) => target instanceof HTMLInputElement && target.type === "text" && !target.classList.contains("number");

/** @type {WeakMap<HTMLElement, string>} */
const contents = new WeakMap();

/**
 * Makes an element's children anew when what they show has changed. It takes over the focus from one that goes.
 * @param {HTMLElement} element @param {string} content @param {() => HTMLElement[]} children
 */
export function refill(element, content, children) {
  if (contents.get(element) === content) return;
  const hadFocus = element.contains(document.activeElement);
  contents.set(element, content);
  element.replaceChildren(...children());
  if (hadFocus) element.focus({ preventScroll: true });
}

/** @param {string} id @param {string} text */
export function write(id, text) {
  const element = find(id, HTMLElement);
  if (element.textContent !== text) element.textContent = text;
  return element;
}

/**
 * Fills a list, and keeps the present value in it even if it is no longer a choice.
 * @param {HTMLSelectElement} select @param {string[]} choices @param {string} value
 * @param {(choice: string) => string} label
 */
export function offer(select, choices, value, label = (choice) => choice) {
  const all = [...new Set([...choices, value])];
  if (all.join("\n") !== [...select.options].map((option) => option.value).join("\n") || select.length === 0) {
    select.replaceChildren(...all.map((choice) => new Option(label(choice), choice)));
  }
  select.value = value;
}

/** @param {number} x @param {number} low @param {number} high */
export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

/**
 * Clears a canvas for drawing in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function begin(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const scale = Math.min(devicePixelRatio, 2);
  if (canvas.width !== Math.round(width * scale) || canvas.height !== Math.round(height * scale)) {
    canvas.width = Math.round(width * scale);
    canvas.height = Math.round(height * scale);
  }
  pen.setTransform(scale, 0, 0, scale, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = "11px system-ui, sans-serif";
  return { pen, width, height };
}

/**
 * Calls move while a pointer that went down on an element is held, and then end.
 * @param {HTMLElement} element @param {(event: PointerEvent, start: PointerEvent) => void} move
 * @param {(event: PointerEvent) => void} end
 */
export function drag(element, move, end = () => {}) {
  /** @type {Map<number, PointerEvent>} */
  const starts = new Map();
  element.addEventListener("pointerdown", (event) => {
    element.setPointerCapture(event.pointerId);
    starts.set(event.pointerId, event);
    move(event, event);
  });
  element.addEventListener("pointermove", (event) => {
    const start = starts.get(event.pointerId);
    if (start) move(event, start);
  });
  element.addEventListener("lostpointercapture", (event) => {
    if (starts.delete(event.pointerId)) end(event);
  });
}

const SLOP_PIXELS = 10;

/**
 * A drag that changes a value. A finger has to set out sideways, since one that sets out up or down scrolls the page.
 * @param {HTMLElement} element @param {(start: PointerEvent) => void} grab
 * @param {(event: PointerEvent, start: PointerEvent) => void} move
 */
export function adjust(element, grab, move) {
  let scrolling = false;
  drag(element, (event, start) => {
    if (event === start) scrolling = false;
    if (!element.classList.contains("adjusting")) {
      const across = Math.abs(event.clientX - start.clientX), down = Math.abs(event.clientY - start.clientY);
      scrolling ||= down > SLOP_PIXELS && down >= across;
      if (start.button !== 0 || (event.pointerType === "touch" && (scrolling || across <= SLOP_PIXELS))) return;
      element.classList.add("adjusting");
      grab(start);
    }
    move(event, start);
  }, () => element.classList.remove("adjusting"));
}

const style = getComputedStyle(document.documentElement);

/** @param {"brass" | "felt" | "sympathy" | "good" | "ivory" | "dim" | "edge"} name */
export const ink = (name) => style.getPropertyValue(`--${name}`);

/** @type {Map<string, number>} */
const hiding = new Map();

/** @param {string} id @param {number} seconds @param {(Node | string)[]} content */
function flash(id, seconds, ...content) {
  const element = find(id, HTMLElement);
  element.replaceChildren(...content);
  element.hidden = false;
  clearTimeout(hiding.get(id));
  hiding.set(id, setTimeout(() => (element.hidden = true), 1000 * seconds));
  return element;
}

/** Answers what the player did on this page. @param {string} text @param {HTMLElement} [action] a button that stands beside it */
export function say(text, bad = false, action) {
  flash("message", bad || action ? 12 : 4, text, ...(action ? [action] : [])).classList.toggle("bad", bad);
}

/** Passes on a message of the program's, which must not replace an error or the offer to undo. @param {string} text */
export const notify = (text) => flash("notice", 5, text);
