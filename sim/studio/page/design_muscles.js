"use strict";
// A map of the body's muscles, for ablating and stimulating them.

/** @type {Record<string, string>} */
const muscleRowNames = {
  DL: "Dorsal left",
  DR: "Dorsal right",
  VL: "Ventral left",
  VR: "Ventral right",
  D: "Dorsal",
  V: "Ventral",
};

/** @param {CircuitEditor} editor @param {Spot} place @param {string[]} cells @param {boolean} isTabStop */
function muscleButton(editor, place, cells, isTabStop) {
  const {draft} = editor;
  const isDead = cells.some((cell) => isAblated(draft, cell));
  const isLit = cells.some((cell) => stimuliOf(draft, cell).length > 0);
  const act = () => {
    editor.muscle = place;
    if (!editor.stimulatesMuscles) {
      return toggleAblation(draft, cells);
    }
    const kept = draft
      .get("stimulate")
      .filter((/** @type {any} */ pulse) => !cells.some((cell) => sameCell(cell, pulse.name)));
    return kept.length < draft.get("stimulate").length ? draft.set({stimulate: kept}) : stimulateCells(draft, cells);
  };
  return actionButton(isDead ? "✕" : isLit ? "★" : String(place.x + 1), act, {
    "data-muscle": cells[0],
    title: cells.join(" and "),
    "aria-label": `${editor.stimulatesMuscles ? "Stimulate" : "Ablate"} ${cells.join(" and ")}`,
    class: isDead ? "d-dead" : undefined,
    "aria-pressed": String(editor.stimulatesMuscles ? isLit : isDead),
    tabindex: isTabStop ? 0 : -1,
  });
}

/** @param {CircuitEditor} editor */
function muscleMap(editor) {
  const isPaired = editor.get("engine") === "planar";
  const rows = isPaired ? ["D", "V"] : muscleRows;
  const current = {x: editor.muscle.x, y: Math.min(editor.muscle.y, rows.length - 1)};
  const cellsAt = (/** @type {Spot} */ {x, y}) =>
    muscleRows.filter((row) => row.startsWith(rows[y])).map((row) => numberedCells(row, 24)[x]);
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const step = arrowSteps[event.key];
    if (!step) {
      return;
    }
    event.preventDefault();
    editor.muscle = {x: (current.x + step[0] + 24) % 24, y: (current.y + step[1] + rows.length) % rows.length};
    editor.focus(".d-muscles [tabindex='0']");
  };
  return sketch(
    "div",
    {key: "muscles"},
    sketch(
      "div",
      {class: "d-tools"},
      sketch("h4", {}, "Muscles, from head to tail"),
      choiceMenu(
        "What a click on a muscle does",
        [
          ["", "Click to ablate or restore"],
          ["stimulate", "Click to stimulate or stop"],
        ],
        editor.stimulatesMuscles ? "stimulate" : "",
        (mode) => {
          editor.stimulatesMuscles = mode !== "";
          editor.draw();
        },
      ),
      sketch(
        "span",
        {class: "d-help"},
        editor.stimulatesMuscles
          ? "Set the times on the Plate tab."
          : isPaired && "The flat body treats left and right together.",
      ),
    ),
    sketch(
      "div",
      {class: "d-muscles", role: "group", "aria-label": "Muscles", onkeydown},
      rows.map((row, y) => [
        sketch("span", {}, muscleRowNames[row]),
        Array.from({length: 24}, (_, x) =>
          muscleButton(editor, {x, y}, cellsAt({x, y}), x === current.x && y === current.y),
        ),
      ]),
    ),
  );
}
