"use strict";
// What the four editors share. Each describes its whole page anew after any change, and only the differences reach the
// document, so that the focus, a drag and half-typed text outlast an answer of the server.

/** @typedef {{tag: string, attributes: Record<string, any>, children: (Sketch | string)[]}} Sketch */
/** @typedef {Record<string, any>} Changes New values by dotted key. */
/** @typedef {{x: number, y: number}} Spot */

/**
 * Describes an element. Attributes named on* are listeners, `key` tells siblings apart, and strings become text.
 * @param {string} tag
 * @param {Record<string, any>} attributes
 * @param {...any} children Lists are flattened; false, null, undefined and "" are left out.
 * @returns {Sketch}
 */
function sketch(tag, attributes = {}, ...children) {
  return {tag, attributes, children: children.flat(4).filter(Boolean)};
}

/** @type {WeakMap<Node, Sketch>} */
const drawnSketches = new WeakMap();
/** @type {WeakSet<EventTarget>} Inputs with text that is not yet entered. */
const halfTyped = new WeakSet();

/**
 * @param {any} element
 * @param {Sketch} wanted
 */
function patchElement(element, wanted) {
  const before = drawnSketches.get(element)?.attributes ?? {};
  drawnSketches.set(element, wanted);
  patchChildren(element, wanted.children);
  for (const name of Object.keys({...before, ...wanted.attributes})) {
    const value = wanted.attributes[name];
    if (name.startsWith("on") || name === "checked") {
      element[name] = value ?? null;
    } else if (name === "value") {
      if (!halfTyped.has(element) && (element.value !== value || wanted.tag === "option")) {
        element.value = value;
      }
    } else if (name !== "key" && value !== before[name]) {
      if (value === undefined || value === false) {
        element.removeAttribute(name);
      } else {
        element.setAttribute(name, value === true ? "" : value);
      }
    }
  }
}

/**
 * @param {Element} parent
 * @param {(Sketch | string)[]} children
 */
function patchChildren(parent, children) {
  const identities = (/** @type {(Sketch | string | undefined)[]} */ list) => {
    const counts = new Map();
    return list.map((one) => {
      const kind = typeof one === "object" ? `${one.tag} ${one.attributes.key ?? ""}` : "";
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      return `${kind} ${counts.get(kind)}`;
    });
  };
  const nodes = [...parent.childNodes];
  const present = new Map(identities(nodes.map((node) => drawnSketches.get(node))).map((id, i) => [id, nodes[i]]));
  const ids = identities(children);
  const kept = new Set(ids);
  present.forEach((node, id) => kept.has(id) || node.remove());
  let next = parent.firstChild;
  children.forEach((child, i) => {
    const node =
      present.get(ids[i]) ??
      (typeof child === "string"
        ? new Text()
        : document.createElementNS(
            child.tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI,
            child.tag,
          ));
    if (node === next) {
      next = node.nextSibling;
    } else {
      parent.insertBefore(node, next);
    }
    if (typeof child !== "string") {
      patchElement(node, child);
    } else if (node.nodeValue !== child) {
      node.nodeValue = child;
    }
  });
}

/** @type {Record<string, number[]>} */
const arrowSteps = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};

/**
 * The greatest of 1, 2 and 5 times a power of ten that is at most `most`.
 * @param {number} most
 */
function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
}

/** @param {number} value @param {number} step */
function snapTo(value, step) {
  return Number((Math.round(value / step) * step).toPrecision(12));
}

/**
 * Where a pointer is, in a drawing's own coordinates.
 * @param {MouseEvent} event
 * @param {any} drawing
 * @returns {Spot}
 */
function pointerSpot(event, drawing) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(drawing.getScreenCTM().inverse());
}

/** @param {string} label @param {() => void} onclick @param {Record<string, any>} [attributes] */
function actionButton(label, onclick, attributes = {}) {
  return sketch("button", {type: "button", onclick, ...attributes}, label);
}

/** @param {string} level "error", "warning" or "info" @param {...any} content */
function noticeLine(level, ...content) {
  const word = {error: "Error: ", warning: "Note: "}[level];
  return sketch(
    "p",
    {class: `d-notice d-${level}`, role: level === "error" ? "alert" : "status"},
    word && sketch("strong", {}, word),
    content,
  );
}

class DesignEditor {
  /** @param {HTMLElement} host @param {Draft} draft @param {string} name */
  constructor(host, draft, name) {
    this.draft = draft;
    this.root = host.appendChild(h("div", {class: `d-editor d-${name}`, tabindex: -1}));
    /** @type {Changes} What a drag would set if it ended now. A whole drag is one change, and so one undo. */
    this.preview = {};
    /** @type {Map<string, {text: string, message: string, over: string}>} Refused text, by its field. */
    this.refusals = new Map();
    /** @type {{level: string, text: string, keys: string[], after: string} | null} What the last choice did. */
    this.outcome = null;
    this.isDrawing = false;
    this.unsubscribe = draft.subscribe(() => this.draw());
  }

  /** @returns {any[]} */
  view() {
    return [];
  }

  /** @returns {void} */
  draw() {
    // Removing an input that has the focus fires its change event, in the middle of a patch.
    if (this.isDrawing) {
      return void queueMicrotask(() => this.draw());
    }
    this.isDrawing = true;
    const focused = /** @type {HTMLElement} */ (document.activeElement);
    const hadFocus = this.root.contains(focused);
    try {
      patchChildren(this.root, sketch("div", {}, this.view()).children);
      // What had the focus may have been moved, or have gone, as a remedy's button does.
      if (hadFocus && document.activeElement === document.body) {
        (focused.isConnected ? focused : this.root).focus({preventScroll: true});
      }
    } finally {
      this.isDrawing = false;
    }
  }

  /** Draws for the first time, and gives what the shell holds. */
  open() {
    this.draw();
    return {
      destroy: () => {
        this.unsubscribe();
        this.root.remove();
      },
    };
  }

  /** @param {string} key */
  get(key) {
    return key in this.preview ? this.preview[key] : this.draft.get(key);
  }

  /**
   * The objects of a list, with their defaults filled in.
   * @param {string} key
   * @returns {any[]}
   */
  items(key) {
    const defaults = memberDefaults(this.node(key));
    return this.get(key).map((/** @type {any} */ item) => ({...defaults, ...item}));
  }

  /**
   * The schema of a key.
   * @param {string} key
   */
  node(key) {
    return key.split(".").reduce((node, name) => node?.properties?.[name], this.draft.schema);
  }

  /** @param {string} key @param {number} index @param {Changes} members @returns {Changes} */
  withMembers(key, index, members) {
    const nodes = this.node(key).items.properties;
    const allowed = Object.fromEntries(
      Object.entries(members).map(([name, value]) => [name, withinRange(nodes[name], value)]),
    );
    return {
      [key]: this.draft
        .get(key)
        .map((/** @type {any} */ item, /** @type {number} */ i) => (i === index ? {...item, ...allowed} : item)),
    };
  }

  /** @param {string} key @param {number} index @returns {Changes} */
  withoutItem(key, index) {
    return {[key]: this.draft.get(key).filter((/** @type {any} */ _, /** @type {number} */ i) => i !== index)};
  }

  /** @param {string} key @param {...any} items @returns {Changes} */
  withItems(key, ...items) {
    return {[key]: [...this.draft.get(key), ...items]};
  }

  /** @param {string} selector */
  focus(selector) {
    this.draw();
    /** @type {HTMLElement | null} */ (this.root.querySelector(selector))?.focus();
  }

  /**
   * The server's problems with some keys.
   * @param {(key: string) => boolean} belongs
   * @param {string} [level]
   */
  problemLines(belongs, level) {
    return this.draft
      .problems()
      .filter((problem) => belongs(problem.key) && (!level || problem.level === level))
      .map((problem) => noticeLine(problem.level, problem.message));
  }

  /**
   * Follows a pointer that was pressed in a drawing.
   * @param {PointerEvent} press
   * @param {(spot: Spot, start: Spot) => Changes} changesAt
   */
  drag(press, changesAt) {
    if (press.button !== 0) {
      return;
    }
    press.stopPropagation();
    const drawing = /** @type {any} */ (press.currentTarget).closest("svg");
    const start = pointerSpot(press, drawing);
    const listening = new AbortController();
    const options = {signal: listening.signal};
    let moved = false;
    const end = (/** @type {Event} */ event) => {
      const changes = this.preview;
      listening.abort();
      this.preview = {};
      if (event.type === "pointerup" && Object.keys(changes).length > 0) {
        this.draft.set(changes);
      } else {
        this.draw();
      }
    };
    window.addEventListener(
      "pointermove",
      (event) => {
        const spot = pointerSpot(event, drawing);
        moved = moved || Math.hypot(spot.x - start.x, spot.y - start.y) > 3;
        if (!moved) {
          return;
        }
        this.preview = changesAt(spot, start);
        this.draw();
      },
      options,
    );
    window.addEventListener("pointerup", end, options);
    window.addEventListener("pointercancel", end, options);
  }
}
