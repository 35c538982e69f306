"use strict";
// Inputs that the schema describes: their labels, units, ranges and checks.

/**
 * @typedef {object} FieldSpec
 * @property {string} id
 * @property {string} label
 * @property {any} node Its part of the schema.
 * @property {any} value
 * @property {(value: any) => void} enter
 * @property {(text: string) => any} [parse] In place of the schema's check. It throws the reason for a refusal.
 * @property {string} [list] The id of a datalist.
 */

const unitEnding = /_(nms?_per_rad|kg_per_s|m_per_s2|um_per_s|n_per_m|c_per_mm|um|s|hz|kg|nm|rad|deg|bl|pa|c|g)$/;

/**
 * "max_torque_nm" gives "Max torque".
 * @param {string} name
 */
function readableName(name) {
  const quantity = /time|duration|interval|period|frequency|_per_/.test(name)
    ? ""
    : ({s: " time", hz: " rate"}[name.split("_").pop() ?? ""] ?? "");
  const words = name
    .replace(unitEnding, "")
    .replace(/_/g, " ")
    .replace(/\b(ode|fem|cpg)\b/g, (word) => word.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1) + quantity;
}

/** @param {string} key @param {number} [skipped] Leading groups to leave out. */
function readableKey(key, skipped = 0) {
  return key.split(".").slice(skipped).map(readableName).join(" › ");
}

/** @param {any} node @returns {string} */
function readableUnit(node) {
  return (node.unit ?? "1").replace(/^1$/, "").replace(/^um/, "µm").replace("degrees C", "°C").replace("^2", "²");
}

/** @param {any} node */
function readableRange(node) {
  const number = node.items?.type === "number" ? node.items : node;
  return number.minimum === undefined
    ? ""
    : [number.minimum, number.maximum]
        .map((limit) =>
          Math.abs(limit) >= 1e4 ? limit.toLocaleString("en").replace(/,/g, "\u202f") : numberText(limit),
        )
        .join(" to ");
}

/** @param {number} value */
function numberText(value) {
  return value !== 0 && Math.abs(value) < 1e-5 ? value.toExponential() : String(value);
}

/** @param {any} node @param {any} value */
function withinRange(node, value) {
  return typeof value === "number"
    ? Math.min(node.maximum ?? Infinity, Math.max(node.minimum ?? -Infinity, value))
    : value;
}

/** @param {any} listNode @returns {Changes} */
function memberDefaults(listNode) {
  const members = Object.entries(listNode.items.properties).filter(([, node]) => "default" in node);
  return Object.fromEntries(members.map(([name, node]) => [name, node.default]));
}

/**
 * Every setting below a node of the schema.
 * @param {any} node
 * @param {string} [prefix]
 * @returns {string[]}
 */
function settingKeys(node, prefix = "") {
  return Object.entries(node.properties).flatMap(([name, child]) =>
    child.properties ? settingKeys(child, `${prefix}${name}.`) : "default" in child ? [prefix + name] : [],
  );
}

/**
 * Whatever the order of an object's members.
 * @param {any} a
 * @param {any} b
 * @returns {boolean}
 */
function sameSetting(a, b) {
  if (a === b) {
    return true;
  }
  if (!a || !b || typeof a !== "object" || typeof b !== "object") {
    return false;
  }
  return (
    Object.keys(a).length === Object.keys(b).length && Object.keys(a).every((name) => sameSetting(a[name], b[name]))
  );
}

/**
 * The value that some text stands for. Throws the reason if the schema does not allow it.
 * @param {any} node
 * @param {string} text
 */
function parseSetting(node, text) {
  if (node.enum && !node.enum.includes(text)) {
    throw new Error(`Use one of ${node.enum.join(", ")}.`);
  }
  if (node.type === "string") {
    return text;
  }
  if (node.type === "boolean") {
    if (text !== "true" && text !== "false") {
      throw new Error("Use true or false.");
    }
    return text === "true";
  }
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) {
    throw new Error("Type a number, such as 0.5 or 2e-3.");
  }
  const value = Number(text);
  if (node.type === "integer" && !Number.isInteger(value)) {
    throw new Error("Type a whole number.");
  }
  if (!Number.isFinite(value) || withinRange(node, value) !== value) {
    throw new Error(`It must be from ${readableRange(node)}.`);
  }
  return value;
}

/**
 * @param {string} label
 * @param {string[][]} options Values and their labels.
 * @param {string} value
 * @param {(value: string) => void} choose
 * @param {Record<string, any>} [attributes]
 */
function choiceMenu(label, options, value, choose, attributes = {}) {
  return sketch(
    "select",
    {"aria-label": label, value, onchange: (/** @type {any} */ event) => choose(event.target.value), ...attributes},
    options.map(([option, text]) => sketch("option", {value: option}, text)),
  );
}

/**
 * An input, and below it the reason why its text was refused.
 * @param {DesignEditor} editor
 * @param {FieldSpec} field
 */
function fieldInput(editor, field) {
  const {id, label, node, value, enter} = field;
  const common = {"aria-label": label, "data-field": id, key: id, title: node.description};
  if (node.type === "boolean") {
    return [sketch("input", {...common, type: "checkbox", checked: value, onchange: () => enter(!value)})];
  }
  if (node.enum) {
    const options = node.enum.map((/** @type {string} */ name) => [name, readableName(name)]);
    return [choiceMenu(label, options, value, enter, common)];
  }
  const saved = typeof value === "number" ? numberText(value) : value;
  if (editor.refusals.get(id)?.over !== saved) {
    editor.refusals.delete(id);
  }
  const refusal = editor.refusals.get(id);
  const onchange = (/** @type {any} */ {target}) => {
    halfTyped.delete(target);
    let parsed;
    try {
      parsed = (field.parse ?? ((text) => parseSetting(node, text)))(target.value.trim());
    } catch (error) {
      editor.refusals.set(id, {text: target.value, message: /** @type {Error} */ (error).message, over: saved});
      return editor.draw();
    }
    editor.refusals.delete(id);
    enter(parsed);
    editor.draw();
  };
  const onkeydown = (/** @type {any} */ event) => {
    if (event.key !== "Escape") {
      return;
    }
    halfTyped.delete(event.target);
    editor.refusals.delete(id);
    editor.draw();
  };
  return [
    sketch("input", {
      ...common,
      type: "text",
      class: node.type === "string" ? "d-text" : "d-number",
      list: field.list,
      spellcheck: "false",
      autocomplete: "off",
      value: refusal?.text ?? saved,
      "aria-invalid": refusal && "true",
      onchange,
      onkeydown,
      oninput: (/** @type {any} */ event) => halfTyped.add(event.target),
      onblur: (/** @type {any} */ event) => halfTyped.delete(event.target),
    }),
    refusal && noticeLine("error", `${refusal.message} It is still ${saved === "" ? "empty" : saved}.`),
  ];
}

/**
 * A label, an input and its unit, on one line.
 * @param {DesignEditor} editor
 * @param {FieldSpec} field
 */
function fieldLine(editor, field) {
  const [input, refusal] = fieldInput(editor, field);
  return sketch(
    "div",
    {key: field.id, class: "d-field"},
    sketch(
      "label",
      {class: "d-line", title: field.node.description},
      sketch("span", {}, field.label),
      input,
      field.node.type !== "string" && sketch("span", {class: "d-unit"}, readableUnit(field.node)),
    ),
    refusal || sketch("div", {class: "d-tip"}, field.node.description),
  );
}

/** @param {DesignEditor} editor @param {string} key @param {string} [label] @returns {FieldSpec} */
function settingField(editor, key, label = readableKey(key, key.split(".").length - 1)) {
  return {
    id: key,
    label,
    node: editor.node(key),
    value: editor.get(key),
    enter: (value) => editor.draft.set({[key]: value}),
  };
}

/**
 * One member of one object of a list.
 * @param {DesignEditor} editor
 * @param {string} key
 * @param {number} index
 * @param {string} name
 * @returns {FieldSpec}
 */
function memberField(editor, key, index, name) {
  const node = editor.node(key).items.properties[name];
  return {
    id: `${key}.${index}.${name}`,
    label: readableName(name),
    node,
    value: editor.get(key)[index][name] ?? node.default,
    enter: (value) => editor.draft.set(editor.withMembers(key, index, {[name]: value})),
  };
}

/** @param {DesignEditor} editor @param {string} key @param {number} index @param {string[]} [except] */
function memberFields(editor, key, index, except = []) {
  const names = Object.keys(editor.node(key).items.properties).filter((name) => !except.includes(name));
  return names.map((name) => memberField(editor, key, index, name));
}
