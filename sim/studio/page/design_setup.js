"use strict";
// Setup: the plain choices, then every other setting in a form that is made from the schema.

/** The settings that stand above the form. */
const plainKeys = ["engine", "controller.type", "medium.law", "duration_s", "runs"];

/** @type {Record<string, string>} The schema describes these as they are written in a file. */
const formHelp = {
  first_run: "Number of the first worm. Raise it in a duplicate, to get other worms than the first batch.",
  sweep: "Try several values of a setting. Every combination is run, each with the same number of worms.",
  variation: "How much the worms differ: each setting's relative standard deviation. The first worm is not varied.",
};

class SettingsEditor extends DesignEditor {
  /** @param {HTMLElement} host @param {Draft} draft */
  constructor(host, draft) {
    super(host, draft, "setup");
    this.keys = settingKeys(draft.schema);
    this.search = "";
    this.onlyChanged = false;
    this.group = "";
    /** @type {Map<string, number>} */
    this.rowsShown = new Map();
    /** @type {Map<string, string>} The setting that the sweep or the variation would gain. */
    this.picked = new Map();
    // A choice waits for presets, and the next one must start from its result.
    this.choosing = Promise.resolve();
  }

  /** @returns {any[]} */
  view() {
    return [
      sketch(
        "div",
        {class: "d-choices"},
        this.choice("body"),
        this.choice("controller"),
        this.choice("medium"),
        sketch(
          "fieldset",
          {},
          sketch("legend", {}, "Experiment"),
          fieldLine(this, settingField(this, "duration_s", "How long")),
          fieldLine(this, settingField(this, "runs", "How many worms")),
        ),
      ),
      outcomeLine(this),
      this.problemLines((key) => plainKeys.includes(key)),
      this.form(),
    ];
  }

  /** @param {keyof Combination} part */
  choice(part) {
    const chosen = combinationOf(this.draft)[part];
    const options = Object.entries(plainChoices[part]).filter(
      ([value]) => value === chosen || !["none", "blend"].includes(value),
    );
    return sketch(
      "fieldset",
      {"data-part": part},
      sketch("legend", {}, readableName(part)),
      sketch(
        "div",
        {class: "d-options"},
        options.map(([value, [name, help]]) => {
          const reason = value === chosen ? "" : whyNotChosen(this.draft, part, value);
          const choose = () => {
            if (value !== chosen) {
              this.choosing = this.choosing.then(() => makeChoice(this, part, value));
            }
          };
          return actionButton(name, choose, {
            key: value,
            "data-choice": value,
            "aria-pressed": String(value === chosen),
            class: reason ? "d-unavailable" : undefined,
            title: reason || help,
          });
        }),
      ),
      sketch(
        "p",
        {class: "d-help"},
        plainChoices[part][chosen][1],
        part !== "medium" && [" (", sketch("code", {}, chosen), ")"],
      ),
    );
  }

  /** @param {string} key */
  groupOf(key) {
    return key.includes(".") ? key.split(".")[0] : "";
  }

  /** @param {string} key */
  isChanged(key) {
    return !sameSetting(this.get(key), this.draft.presetValue(key));
  }

  /** @param {string} key */
  isFound(key) {
    const text = `${key} ${readableKey(key)} ${this.node(key).description}`.toLowerCase();
    return (
      this.search
        .toLowerCase()
        .split(/\s+/)
        .every((word) => text.includes(word)) &&
      (!this.onlyChanged || this.isChanged(key))
    );
  }

  /** @param {string} group @param {string[]} members @param {boolean} isShown */
  groupButton(group, members, isShown) {
    const changed = members.filter((key) => this.isChanged(key)).length;
    return sketch(
      "button",
      {type: "button", key: group, "aria-pressed": String(isShown), onclick: () => this.show(group)},
      readableName(group || "general"),
      sketch(
        "small",
        {},
        changed > 0 && `${changed} changed`,
        this.draft.problems().some(({key}) => members.includes(key)) && sketch("strong", {}, " ⚠ check"),
      ),
    );
  }

  form() {
    const troubled = new Set(this.draft.problems().map((problem) => problem.key));
    const keys = this.keys.filter((key) => !plainKeys.includes(key) && (this.draft.isRead(key) || troubled.has(key)));
    const groups = [...new Set(keys.map((key) => this.groupOf(key)))];
    if (!groups.includes(this.group)) {
      this.group = "";
    }
    const isFiltered = this.search.trim() !== "" || this.onlyChanged;
    const shown = keys.filter((key) => (isFiltered ? this.isFound(key) : this.groupOf(key) === this.group));
    return sketch(
      "div",
      {class: "d-form", key: "form"},
      sketch(
        "div",
        {class: "d-groups", role: "group", "aria-label": "Groups of settings"},
        sketch("input", {
          type: "search",
          placeholder: "Search all settings",
          "aria-label": "Search all settings",
          value: this.search,
          oninput: (/** @type {any} */ event) => {
            this.search = event.target.value;
            this.draw();
          },
        }),
        sketch(
          "label",
          {},
          sketch("input", {
            type: "checkbox",
            checked: this.onlyChanged,
            onchange: () => {
              this.onlyChanged = !this.onlyChanged;
              this.draw();
            },
          }),
          " Only what I changed",
        ),
        groups.map((group) =>
          this.groupButton(
            group,
            keys.filter((key) => this.groupOf(key) === group),
            !isFiltered && group === this.group,
          ),
        ),
      ),
      sketch(
        "div",
        {class: "d-rows", key: isFiltered ? "found" : `group ${this.group}`},
        !isFiltered && this.group && sketch("p", {class: "d-help"}, this.node(this.group).description),
        shown.map((key) => this.row(key, readableKey(key, isFiltered || !this.group ? 0 : 1))),
        shown.length === 0 &&
          sketch(
            "p",
            {class: "d-help"},
            "No setting matches. Those that this body, controller and medium do not use are hidden.",
          ),
      ),
    );
  }

  /** @param {string} key @param {string} label */
  row(key, label) {
    const node = this.node(key);
    const isWide = node.type === "array" || node.type === "object";
    const wideInput =
      node.type === "object" ? keyedInput : node.items?.type === "number" ? numberListInput : tableInput;
    const [input, refusal] = isWide ? [wideInput(this, key)] : fieldInput(this, settingField(this, key, label));
    const original = this.draft.presetValue(key);
    const reset = () => {
      this.draft.set({[key]: original});
      this.focus(`[data-key="${key}"] :is(input, select, button)`);
    };
    return sketch(
      "div",
      {key, "data-key": key, class: `d-row${isWide ? " d-wide" : ""}${this.isChanged(key) ? " d-changed" : ""}`},
      sketch("div", {class: "d-name", title: key}, label, isWide && readableUnit(node) && `, ${readableUnit(node)}`),
      sketch(
        "div",
        {class: "d-value", key: "value"},
        input,
        !isWide && sketch("span", {class: "d-unit"}, readableUnit(node)),
      ),
      sketch(
        "div",
        {class: "d-help"},
        formHelp[key] ?? node.description,
        readableRange(node) && ` From ${readableRange(node)}.`,
        this.isChanged(key) &&
          actionButton(isWide || original === "" ? "Changed: reset" : `Changed: reset to ${original}`, reset, {
            class: "d-reset",
          }),
      ),
      refusal,
      key in this.get("sweep") && noticeLine("info", "This is swept, so the values under General › Sweep are used."),
      this.problemLines((other) => other === key),
    );
  }

  /** @param {string} group */
  show(group) {
    Object.assign(this, {group, search: "", onlyChanged: false});
    this.draw();
  }

  /**
   * Shows a setting, and puts the focus on it.
   * @param {string} key
   */
  reveal(key) {
    const found = this.keys.find((one) => one === key || one.startsWith(`${key}.`));
    if (!found) {
      return;
    }
    const part = ["body", "controller", "medium"][plainKeys.indexOf(found)];
    this.show(this.groupOf(found));
    this.focus(
      part
        ? `[data-part="${part}"] [aria-pressed="true"]`
        : `[data-field="${found}"], [data-key="${found}"] :is(input, select, button)`,
    );
    this.root.querySelector(`[data-key="${found}"]`)?.scrollIntoView({block: "nearest"});
  }
}

/** @param {HTMLElement} host @param {Draft} draft */
function createSettingsEditor(host, draft) {
  const editor = new SettingsEditor(host, draft);
  return {...editor.open(), reveal: (/** @type {string} */ key) => editor.reveal(key)};
}
