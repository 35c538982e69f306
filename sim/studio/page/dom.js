"use strict";
// Making elements. Strings become text nodes, so that users' text is never read as markup.

/** @typedef {Node|string|number|null|undefined|false} Child The last three are left out. */

/**
 * @template {Element} Made
 * @param {Made} element
 * @param {Record<string, any>|null} attributes
 * @param {(Child|Child[])[]} children
 */
function furnish(element, attributes, children) {
  fill(element, ...children);
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) {
      element.addEventListener(name.slice(2).toLowerCase(), value);
    } else if (value !== null && value !== undefined && (value !== false || name.startsWith("aria-"))) {
      element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : String(value));
    }
  }
  return element;
}

/**
 * Replaces an element's children.
 * @param {Element} element
 * @param {...(Child|Child[])} children
 */
function fill(element, ...children) {
  const kept = children.flat().filter((child) => child !== null && child !== undefined && child !== false);
  element.textContent = "";
  element.append(...kept.map((child) => (child instanceof Node ? child : String(child))));
}

/**
 * An HTML element. Attributes named on* are listeners; one that is false, null or undefined is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any>|null} [attributes]
 * @param {...(Child|Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function h(tag, attributes = {}, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

/**
 * The same for SVG.
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any>|null} [attributes]
 * @param {...(Child|Child[])} children
 * @returns {SVGElementTagNameMap[Tag]}
 */
function svg(tag, attributes = {}, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @type {WeakMap<Element, string>} */
const shownStates = new WeakMap();

/**
 * Fills `element` anew only if `state` has changed, so that no click is lost and no live region repeats itself.
 * The focus goes back to the element with the same id.
 * @param {Element} element
 * @param {any} state
 * @param {() => Child|(Child|Child[])[]} make
 */
function refill(element, state, make) {
  const text = JSON.stringify(state ?? null);
  if (shownStates.get(element) !== text) {
    shownStates.set(element, text);
    const focused = element.contains(document.activeElement) && document.activeElement?.id;
    fill(element, ...[make()].flat());
    if (focused) {
      document.getElementById(focused)?.focus();
    }
  }
}

/**
 * @param {Element} element
 * @param {string} text
 */
function showText(element, text) {
  refill(element, text, () => text);
}

/** @param {string} id One of index.html. */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Asks a question in a modal dialog. Gives the text that was entered, "" if there is no field, or null for Cancel.
 * @param {{title: string, action: string, text?: string, value?: string}} question With a `value` there is a field.
 * @returns {Promise<string|null>}
 */
function askUser({title, action, text, value}) {
  const field = value === undefined ? null :
    h("input", {value, required: true, pattern: ".*\\S.*", maxlength: 100, "aria-labelledby": "question"});
  /** @type {any} */
  const dialog = h("dialog", {"aria-labelledby": "question"}, h("form", {method: "dialog"},
    h("h2", {id: "question"}, title), text && h("p", {}, text), field,
    h("div", {class: "actions"},
      h("button", {type: "button", onclick: () => dialog.close()}, "Cancel"),
      h("button", {id: "confirm", class: field ? "primary" : "primary danger", value: "yes"}, action))));
  document.body.append(dialog);
  dialog.showModal();
  field?.select();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    dialog.remove();
    resolve(dialog.returnValue === "yes" ? field?.value.trim() ?? "" : null);
  }));
}

/**
 * A button that opens the file chooser.
 * @param {string} id
 * @param {string} label
 * @param {(file: File) => void} take
 */
function fileButton(id, label, take) {
  const input = h("input", {id: `${id}-file`, type: "file", hidden: true, onchange: () => {
    [...input.files ?? []].forEach(take);
    input.value = "";
  }});
  return [h("button", {id, onclick: () => input.click()}, label), input];
}
