"use strict";
// The form's inputs for settings that hold more than one value.

const rowsAtOnce = 40;

/** @param {DesignEditor} editor @param {string} key */
function numberListInput(editor, key) {
  const /** @type {number[]} */ values = editor.get(key);
  const most = Math.max(...values) || 1;
  return sketch(
    "div",
    {class: "d-numbers"},
    values.map((value, i) =>
      sketch(
        "div",
        {},
        sketch("span", {class: "d-bar", style: `--share: ${(100 * value) / most}%`}, String(i + 1)),
        fieldInput(editor, {
          id: `${key}.${i}`,
          label: `${readableKey(key)} ${i + 1}`,
          node: editor.node(key).items,
          value,
          enter: (entered) => editor.draft.set({[key]: values.map((old, j) => (j === i ? entered : old))}),
        }),
      ),
    ),
  );
}

/**
 * What a new row starts as.
 * @param {any} node
 * @returns {any}
 */
function blankValue(node) {
  if (node.type === "object") {
    return Object.fromEntries(
      node.required.map((/** @type {string} */ name) => [name, blankValue(node.properties[name])]),
    );
  }
  return node.enum?.[0] ?? (node.type === "string" ? "" : node.minimum > 0 ? withinRange(node, 1) : 0);
}

/** @param {DesignEditor} editor @param {string} key @param {number} i @returns {FieldSpec[]} */
function rowFields(editor, key, i) {
  const node = editor.node(key).items;
  if (node.properties) {
    return memberFields(editor, key, i);
  }
  const /** @type {string[]} */ names = editor.get(key);
  const enter = (/** @type {string} */ name) =>
    editor.draft.set({[key]: names.map((old, j) => (j === i ? name : old))});
  return [{id: `${key}.${i}.name`, label: "Name", node, value: names[i], enter}];
}

/**
 * A list of objects or of names, as a table.
 * @param {SettingsEditor} editor
 * @param {string} key
 */
function tableInput(editor, key) {
  const {items: node, maxItems} = editor.node(key);
  const /** @type {any[]} */ rows = editor.get(key);
  const shown = editor.rowsShown.get(key) ?? rowsAtOnce;
  const add = () => {
    editor.rowsShown.set(key, Math.max(shown, rows.length + 1));
    editor.draft.set(editor.withItems(key, blankValue(node)));
    editor.focus(`[data-field^="${key}.${rows.length}."]`);
  };
  const remove = (/** @type {number} */ i) => {
    editor.draft.set(editor.withoutItem(key, i));
    editor.focus(`[data-add="${key}"]`);
  };
  return sketch(
    "div",
    {class: "d-table"},
    rows.length > 0 &&
      sketch(
        "table",
        {},
        sketch(
          "tr",
          {},
          rowFields(editor, key, 0).map(({label, node: member}) =>
            sketch("th", {title: member.description}, label, readableUnit(member) && `, ${readableUnit(member)}`),
          ),
        ),
        rows.slice(0, shown).map((_, i) =>
          sketch(
            "tr",
            {},
            rowFields(editor, key, i).map((field) =>
              sketch("td", {}, fieldInput(editor, {...field, label: `${field.label}, row ${i + 1}`})),
            ),
            sketch(
              "td",
              {},
              actionButton("Remove", () => remove(i), {"aria-label": `Remove row ${i + 1}`}),
            ),
          ),
        ),
      ),
    rows.length > shown &&
      actionButton(
        `Show more of the ${rows.length}`,
        () => {
          editor.rowsShown.set(key, shown + 5 * rowsAtOnce);
          editor.draw();
        },
        {key: "more"},
      ),
    actionButton("Add a row", add, {"data-add": key, disabled: rows.length >= maxItems}),
  );
}

/**
 * Swept values are typed with commas between them; a list among them is in square brackets.
 * @param {any} node
 * @param {string} text
 */
function parseSweptValues(node, text) {
  let values;
  if (node.type === "array" || node.type === "object") {
    try {
      values = JSON.parse(`[${text}]`);
    } catch {
      throw new Error("Write each value as in a config file, with commas between them.");
    }
  } else {
    values = text.split(",").map((part) => parseSetting(node, part.trim()));
  }
  const distinct = new Set(values.map((/** @type {any} */ value) => JSON.stringify(value)));
  if (distinct.size === 0 || distinct.size < values.length) {
    throw new Error("Give one value or more, each once.");
  }
  return values;
}

/** @param {DesignEditor} editor @param {string} key @param {string} name */
function keyedRow(editor, key, name) {
  const isSweep = key === "sweep";
  const /** @type {Changes} */ entries = editor.get(key);
  const node = editor.node(name) ?? {type: "string"};
  const field = {
    id: `${key}.${name}`,
    label: readableKey(name),
    enter: (/** @type {any} */ value) => editor.draft.set({[key]: {...entries, [name]: value}}),
  };
  const text = () =>
    entries[name]
      .map((/** @type {any} */ value) => (typeof value === "string" ? value : JSON.stringify(value)))
      .join(", ");
  return sketch(
    "tr",
    {key: name},
    sketch("td", {}, field.label, !editor.draft.isRead(name) && " (not in use)"),
    sketch(
      "td",
      {},
      fieldInput(
        editor,
        isSweep
          ? {...field, node: {type: "string"}, value: text(), parse: (typed) => parseSweptValues(node, typed)}
          : {...field, node: editor.node(key).additionalProperties, value: entries[name]},
      ),
    ),
    sketch(
      "td",
      {},
      isSweep ? `${readableUnit(node)} (commas between values)` : `± ${snapTo(100 * entries[name], 0.01)} %`,
    ),
    sketch(
      "td",
      {},
      actionButton(
        "Remove",
        () => {
          editor.draft.set({[key]: Object.fromEntries(Object.entries(entries).filter(([other]) => other !== name))});
          editor.focus(`[data-add="${key}"]`);
        },
        {"aria-label": `Remove ${field.label}`},
      ),
    ),
  );
}

/**
 * The sweep or the variation, whose members are named by other settings.
 * @param {SettingsEditor} editor
 * @param {string} key
 */
function keyedInput(editor, key) {
  const isSweep = key === "sweep";
  const /** @type {Changes} */ entries = editor.get(key);
  const fits = (/** @type {string} */ name) =>
    isSweep
      ? !["sweep", "runs", "first_run"].includes(name)
      : editor.node(name).type === "number" && name.includes(".") && !name.startsWith("record.");
  const offered = editor.keys.filter((name) => fits(name) && editor.draft.isRead(name) && !(name in entries));
  const picked = offered.find((name) => name === editor.picked.get(key)) ?? "";
  const options = [["", "Choose a setting…"], ...offered.map((name) => [name, readableKey(name)])];
  return sketch(
    "div",
    {class: "d-table d-keyed"},
    sketch(
      "table",
      {},
      Object.keys(entries).map((name) => keyedRow(editor, key, name)),
    ),
    choiceMenu(
      `Setting to add to the ${key}`,
      options,
      picked,
      (name) => {
        editor.picked.set(key, name);
        editor.draw();
      },
      {"data-add": key},
    ),
    actionButton(
      isSweep ? "Sweep it" : "Vary it",
      () => {
        editor.draft.set({[key]: {...entries, [picked]: isSweep ? [editor.get(picked)] : 0.05}});
        editor.focus(`[data-field="${key}.${picked}"]`);
      },
      {disabled: !picked},
    ),
  );
}
