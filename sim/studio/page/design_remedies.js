"use strict";
// Making a plain choice from any editor, saying what it did, and offering one as the remedy for a problem.

/**
 * Makes a choice, or refuses it, and leaves the editor a note of which.
 * @param {DesignEditor} editor
 * @param {keyof Combination} part
 * @param {string} value
 * @param {boolean} [withSenses] Also completes the circuit, so that it senses every stimulus.
 */
async function makeChoice(editor, part, value, withSenses = false) {
  const {draft} = editor;
  const reason = whyNotChosen(draft, part, value);
  let outcome = {
    level: "warning",
    text: `“${plainChoices[part][value][0]}” cannot be chosen. ${reason}`,
    keys: /** @type {string[]} */ ([]),
  };
  editor.root.setAttribute("aria-busy", "true");
  try {
    if (!reason) {
      const {changes, said} = await planChoice(draft, part, value);
      if (withSenses && !(`${networkKey}neurons` in changes)) {
        Object.assign(changes, await sensingCircuit(draft));
        said.push("The circuit has gained what it lacked of the preset chemotaxis.");
      }
      draft.set(changes);
      outcome = {level: "info", text: said.join(" "), keys: Object.keys(changes)};
    }
  } catch (error) {
    outcome = {level: "error", text: `Nothing was changed. ${/** @type {Error} */ (error).message}`, keys: []};
  }
  showOutcome(editor, outcome);
}

/** @param {DesignEditor} editor @param {{level: string, text: string, keys: string[]}} outcome */
function showOutcome(editor, outcome) {
  editor.outcome = {...outcome, after: JSON.stringify(combinationOf(editor.draft))};
  editor.root.removeAttribute("aria-busy");
  editor.draw();
}

/**
 * The note of the last choice, until that is undone or dismissed.
 * @param {DesignEditor} editor
 */
function outcomeLine(editor) {
  const {outcome} = editor;
  if (!outcome || outcome.after !== JSON.stringify(combinationOf(editor.draft))) {
    return null;
  }
  const keys = outcome.keys.filter((key) => editor.draft.isRead(key));
  return sketch(
    "div",
    {class: "d-outcome", key: "outcome"},
    noticeLine(
      outcome.level,
      outcome.text,
      actionButton("Dismiss", () => {
        editor.outcome = null;
        editor.draw();
      }),
    ),
    keys.length > 1 &&
      sketch(
        "details",
        {},
        sketch("summary", {}, `The ${keys.length} settings that changed`),
        keys.map((key) => readableKey(key)).join("; "),
      ),
  );
}

/**
 * Says which stimuli the worm cannot sense, with the remedy.
 * @param {DesignEditor} editor
 * @param {Record<string, string>} present Words for each sense that is stimulated.
 */
function unsensedLine(editor, present) {
  const isNetwork = combinationOf(editor.draft).controller === "network";
  const sensors = isNetwork ? editor.get(`${networkKey}sensors`) : [];
  const unfelt = Object.keys(present).filter((sense) =>
    sensors.every((/** @type {any} */ sensor) => sensor.sense !== sense),
  );
  const words = unfelt
    .map((sense) => present[sense])
    .join(", ")
    .replace(/, (?=[^,]*$)/, " and ");
  const reason = isNetwork ? "no neuron senses that" : "its controller senses no stimuli";
  return (
    unfelt.length > 0 &&
    noticeLine(
      "warning",
      `The worm will ignore ${words}: ${reason}.`,
      actionButton(isNetwork ? "Add the neurons that do" : "Use a circuit that senses", () =>
        makeChoice(editor, "controller", "network", true),
      ),
    )
  );
}

/** @param {DesignEditor} editor @param {string} trouble */
function needsOdeLine(editor, trouble) {
  return noticeLine(
    "error",
    trouble,
    actionButton("Use the rigid 3D body", () => makeChoice(editor, "body", "ode")),
  );
}

/** @param {DesignEditor} editor */
function oneSidedLine(editor) {
  return (
    editor.get("engine") === "planar" &&
    treatsSidesApart(editor.draft) &&
    needsOdeLine(editor, "The flat body cannot follow left and right muscles that differ.")
  );
}
