"use strict";
// Neurons and muscles by name, as `ablate` and `stimulate` call them.

const networkKey = "controller.network.";
const muscleRows = ["DL", "DR", "VL", "VR"];

/** @param {string} prefix @param {number} count */
function numberedCells(prefix, count) {
  return Array.from({length: count}, (_, i) => prefix + String(i + 1).padStart(2, "0"));
}

function muscleCells() {
  return muscleRows.flatMap((row) => numberedCells(row, 24));
}

/**
 * The controller's type, or "none" for a body that its modes drive.
 * @param {(key: string) => any} get
 * @returns {string}
 */
function controllerInUse(get) {
  return get("engine") === "modal_fem" && get("modal_fem.drive") !== "muscles" ? "none" : get("controller.type");
}

/**
 * Known here, and not only to the server, since an edit must follow them before it answers.
 * @param {(key: string) => any} get
 * @returns {string[]}
 */
function neuronCells(get) {
  const controller = controllerInUse(get);
  if (controller === "proprioceptive") {
    return [...numberedCells("DB", 12), ...numberedCells("VB", 12)];
  }
  return controller === "network" ? get(`${networkKey}neurons`).map((/** @type {any} */ neuron) => neuron.name) : [];
}

/** @param {string} a @param {string} b */
function sameCell(a, b) {
  return a.toLowerCase() === b.toLowerCase();
}

/** @param {string} pattern @param {string} cell */
function namesCell(pattern, cell) {
  return pattern.endsWith("*")
    ? cell.toLowerCase().startsWith(pattern.slice(0, -1).toLowerCase())
    : sameCell(pattern, cell);
}

/** @param {Draft} draft @param {string} cell @returns {boolean} */
function isAblated(draft, cell) {
  return draft.get("ablate").some((/** @type {string} */ pattern) => namesCell(pattern, cell));
}

/** @param {Draft} draft @param {string} cell @returns {any[]} */
function stimuliOf(draft, cell) {
  return draft.get("stimulate").filter((/** @type {any} */ pulse) => namesCell(pulse.name, cell));
}

/**
 * Ablates cells, or restores them if all are dead. A pattern that took one in is spelt out.
 * @param {Draft} draft
 * @param {string[]} cells
 */
function toggleAblation(draft, cells) {
  const /** @type {string[]} */ patterns = draft.get("ablate");
  const living = cells.filter((cell) => !isAblated(draft, cell));
  const others = [...neuronCells((key) => draft.get(key)), ...muscleCells()].filter((cell) => !cells.includes(cell));
  const spared = (/** @type {string} */ pattern) =>
    cells.some((cell) => namesCell(pattern, cell)) ? others.filter((cell) => namesCell(pattern, cell)) : [pattern];
  draft.set({ablate: living.length > 0 ? [...patterns, ...living] : [...new Set(patterns.flatMap(spared))]});
}

/** @param {Draft} draft @returns {number[]} */
function startTimes(draft) {
  return ["environment.touches", "environment.taps", "stimulate"]
    .flatMap((key) => draft.get(key))
    .map((event) => event.time_s);
}

/**
 * A time within the run at which nothing starts yet.
 * @param {Draft} draft
 */
function freeTime(draft) {
  const step = roundStep(draft.get("duration_s") / 6);
  const times = [2, 3, 4, 5, 1].map((count) => snapTo(count * step, step));
  return times.find((time) => !startTimes(draft).includes(time)) ?? times[0];
}

/** @param {Draft} draft @param {string[]} cells */
function stimulateCells(draft, cells) {
  const time_s = freeTime(draft);
  draft.set({stimulate: [...draft.get("stimulate"), ...cells.map((name) => ({name, time_s}))]});
}

/**
 * Whether a left muscle is treated otherwise than its right one, which the planar engine cannot follow.
 * @param {Draft} draft
 */
function treatsSidesApart(draft) {
  const treatment = (/** @type {string} */ cell) =>
    isAblated(draft, cell) ||
    stimuliOf(draft, cell).map((pulse) => [pulse.time_s, pulse.duration_s ?? 1, pulse.strength ?? 1]);
  return muscleCells().some(
    (cell) => cell[1] === "L" && !sameSetting(treatment(cell), treatment(cell.replace("L", "R"))),
  );
}

/**
 * `ablate` and `stimulate`, less what names no cell.
 * @param {(key: string) => any} get
 * @returns {Changes}
 */
function withoutLostCells(get) {
  const cells = [...neuronCells(get), ...muscleCells()];
  const exists = (/** @type {string} */ pattern) => cells.some((cell) => namesCell(pattern, cell));
  return {
    ablate: get("ablate").filter(exists),
    stimulate: get("stimulate").filter((/** @type {any} */ pulse) => exists(pulse.name)),
  };
}
