"use strict";
// What the plate and the timeline share: a drawing of things, of which one is selected and has its numbers beside it.

/**
 * @typedef {object} BoardThing
 * @property {string} id
 * @property {string} label
 * @property {() => FieldSpec[]} fields
 * @property {() => any[]} figure
 * @property {(dx: number, dy: number, byKey?: boolean) => Changes} moved By a distance in the drawing.
 * @property {(sign: number) => Changes} [resized] By one press of + or -.
 * @property {(Spot & {label: string, to: (spot: Spot, start: Spot) => Changes})[]} handles
 * @property {() => Changes} [removed]
 * @property {() => any[]} [extras] More for the side panel.
 */

class BoardEditor extends DesignEditor {
  /** @param {HTMLElement} host @param {Draft} draft @param {string} name */
  constructor(host, draft, name) {
    super(host, draft, name);
    this.selected = "";
  }

  /** @param {BoardThing[]} things @returns {BoardThing | undefined} */
  selectedOf(things) {
    return things.find((thing) => thing.id === this.selected) ?? things[0];
  }

  /** @param {string} id */
  select(id) {
    this.selected = id;
    this.focus(".d-thing.d-selected");
  }

  /**
   * Adds an item to a list, and selects it.
   * @param {string} key
   * @param {Changes} item
   */
  place(key, item) {
    const count = this.get(key).length;
    if (count >= this.node(key).maxItems) {
      return;
    }
    this.draft.set(this.withItems(key, item));
    this.select(`${key}.${count}`);
  }

  /** @param {BoardThing} thing */
  remove(thing) {
    if (!thing.removed) {
      return;
    }
    this.draft.set(thing.removed());
    this.select("");
  }

  /** @param {KeyboardEvent} event @param {BoardThing} thing @param {BoardThing[]} things */
  onKey(event, thing, things) {
    const step = arrowSteps[event.key];
    const sign = {"+": 1, "=": 1, "-": -1}[event.key];
    const page = {PageDown: 1, PageUp: things.length - 1}[event.key];
    const reach = event.shiftKey ? 40 : 8;
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    if (step) {
      this.draft.set(thing.moved(reach * step[0], reach * step[1], true));
    } else if (sign && thing.resized) {
      this.draft.set(thing.resized(sign));
    } else if (page) {
      this.select(things[(things.indexOf(thing) + page) % things.length].id);
    } else if (event.key === "Delete" || event.key === "Backspace") {
      this.remove(thing);
    } else {
      return;
    }
    event.preventDefault();
    // An action that changes places with another changes its id.
    this.select(this.selected);
  }

  /**
   * Only the selected thing is a tab stop, so that Tab leads from it to its numbers.
   * @param {BoardThing[]} things
   */
  figures(things) {
    const selected = this.selectedOf(things);
    const grab =
      (/** @type {BoardThing} */ thing, /** @type {(spot: Spot, start: Spot) => Changes} */ changesAt) =>
      (/** @type {PointerEvent} */ event) => {
        event.preventDefault();
        // Enters what is half typed, before the panel turns to another thing.
        /** @type {HTMLElement} */ (document.activeElement).blur();
        this.drag(event, changesAt);
        this.select(thing.id);
      };
    return [
      sketch(
        "g",
        {key: "things"},
        things.map((thing) =>
          sketch(
            "g",
            {
              key: thing.id,
              "data-thing": thing.id,
              class: `d-thing${thing === selected ? " d-selected" : ""}`,
              role: "button",
              "aria-label": thing.label,
              tabindex: thing === selected ? 0 : -1,
              onkeydown: (/** @type {KeyboardEvent} */ event) => this.onKey(event, thing, things),
              onpointerdown: grab(thing, (spot, start) => thing.moved(spot.x - start.x, spot.y - start.y)),
            },
            thing.figure(),
          ),
        ),
      ),
      selected?.handles.map(({x, y, label, to}) =>
        sketch(
          "rect",
          {
            key: "handle",
            class: "d-handle",
            x: x - 4,
            y: y - 4,
            width: 8,
            height: 8,
            onpointerdown: grab(selected, to),
          },
          sketch("title", {}, label),
        ),
      ),
    ];
  }

  /** @param {BoardThing[]} things @param {string} help */
  sidePanel(things, help) {
    const thing = this.selectedOf(things);
    return sketch(
      "div",
      {class: "d-side"},
      thing &&
        sketch(
          "div",
          {class: "d-tools"},
          choiceMenu(
            "Selected",
            things.map(({id, label}) => [id, label]),
            thing.id,
            (id) => {
              this.selected = id;
              this.draw();
            },
          ),
          thing.removed && actionButton("Remove", () => this.remove(thing)),
        ),
      thing?.fields().map((field) => fieldLine(this, field)),
      thing?.extras?.(),
      help && sketch("p", {class: "d-help"}, help),
    );
  }
}
