"use strict";
// The plate from above, to scale. Axes are the config's: x to the right and y down, from the plate's centre.

class PlateEditor extends BoardEditor {
  /** @param {HTMLElement} host @param {Draft} draft */
  constructor(host, draft) {
    super(host, draft, "plate");
    this.selected = "worm";
    this.centre = {x: 0, y: 0};
    /** Micrometres for each pixel. */
    this.scale = 1;
    /** In pixels, once the page is laid out. */
    this.size = {width: 820, height: 320};
    /** Everything is kept in view, until the user zooms, pans or moves a thing. */
    this.isFitted = true;
    this.fittedPaths = draft.paths();
    this.fit();
  }

  open() {
    const {destroy} = super.open();
    const sizes = new ResizeObserver(
      ([
        {
          contentRect: {width, height},
        },
      ]) => {
        if (width === 0 || height === 0) {
          return;
        }
        this.size = {width, height};
        if (this.isFitted) {
          this.fit();
        }
        this.draw();
      },
    );
    sizes.observe(/** @type {Element} */ (this.root.querySelector(".d-frame")));
    return {
      destroy: () => {
        sizes.disconnect();
        destroy();
      },
    };
  }

  /** @param {PointerEvent} press @param {(spot: Spot, start: Spot) => Changes} changesAt */
  drag(press, changesAt) {
    this.isFitted = false;
    super.drag(press, changesAt);
  }

  /** @param {number} x_um @param {number} y_um @returns {Spot} */
  toDrawing(x_um, y_um) {
    return {
      x: this.size.width / 2 + (x_um - this.centre.x) / this.scale,
      y: this.size.height / 2 + (y_um - this.centre.y) / this.scale,
    };
  }

  /**
   * A position, moved by a distance in the drawing, and rounded to what the eye can tell.
   * @param {number} um
   * @param {number} distance
   */
  shifted(um, distance) {
    return distance === 0 ? um : snapTo(um + distance * this.scale, roundStep(2 * this.scale));
  }

  /** @param {Changes} changes @returns {Changes} */
  allowed(changes) {
    return Object.fromEntries(Object.entries(changes).map(([key, value]) => [key, withinRange(this.node(key), value)]));
  }

  /**
   * Discs, as x, y and radius, that cover what lies on the plate. The worm's is first.
   * @returns {number[][]}
   */
  discs() {
    return [
      [this.get("environment.start.x_um"), this.get("environment.start.y_um"), this.get("body.length_um")],
      ...roundKinds.flatMap(({key, size}) => this.items(key).map((item) => [item.x_um, item.y_um, item[size]])),
      ...this.items("environment.walls").flatMap((wall) => [
        [wall.x1_um, wall.y1_um, 0],
        [wall.x2_um, wall.y2_um, 0],
      ]),
    ];
  }

  fit() {
    this.isFitted = true;
    const discs = [...this.discs(), ...this.draft.paths().flatMap((path) => path.points)];
    if (this.get(edgeKey) > 0) {
      discs.push([0, 0, this.get(edgeKey)]);
    }
    const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
      discs.reduce(
        ([low, high], disc) => [
          Math.min(low, disc[axis] - (disc[2] ?? 0)),
          Math.max(high, disc[axis] + (disc[2] ?? 0)),
        ],
        [Infinity, -Infinity],
      ),
    );
    this.centre = {x: (left + right) / 2, y: (top + bottom) / 2};
    this.scale =
      1.15 * Math.max((right - left) / this.size.width, (bottom - top) / this.size.height, discs.length > 1 ? 0 : 20);
  }

  /** @param {number} factor @param {Spot} [about] The point of the drawing that stays. */
  zoom(factor, about = {x: this.size.width / 2, y: this.size.height / 2}) {
    const scale = Math.min(10000, Math.max(0.5, this.scale / factor));
    this.centre = {
      x: this.centre.x + (about.x - this.size.width / 2) * (this.scale - scale),
      y: this.centre.y + (about.y - this.size.height / 2) * (this.scale - scale),
    };
    this.scale = scale;
    this.isFitted = false;
    this.draw();
  }

  /**
   * A place near the worm, ahead of it if that is free.
   * @param {number} distance_um
   * @param {number} room_um
   */
  freePlace(distance_um, room_um) {
    const discs = this.discs();
    const places = Array.from({length: 48}, (_, i) => {
      const angle =
        ((this.get("environment.start.heading_deg") + 45 * Math.ceil((i % 8) / 2) * (i % 2 ? -1 : 1)) * Math.PI) / 180;
      const reach = distance_um * (1 + Math.floor(i / 8) / 2);
      return this.allowed({
        "environment.start.x_um": snapTo(discs[0][0] + reach * Math.cos(angle), 50),
        "environment.start.y_um": snapTo(discs[0][1] + reach * Math.sin(angle), 50),
      });
    }).map((place) => Object.values(place));
    const [x_um, y_um] =
      places.find(([x, y]) => discs.every((disc) => Math.hypot(x - disc[0], y - disc[1]) > room_um)) ?? places[0];
    return {x_um, y_um};
  }

  /** @returns {Record<string, () => void>} */
  additions() {
    const length = this.get("body.length_um");
    const field =
      (/** @type {number} */ kind, members = {}) =>
      () =>
        this.place(roundKinds[kind].key, {...this.freePlace(4000, 2000), ...members});
    const once =
      (/** @type {string} */ id, /** @type {boolean} */ isThere, /** @type {() => Changes} */ changes) => () => {
        if (!isThere) {
          this.draft.set(this.allowed(changes()));
        }
        this.select(id);
      };
    return {
      "Food": field(0),
      "Repellent": field(1),
      "Warm spot": field(2),
      "Cold spot": field(2, {change_c: -5}),
      "Gradient": once("gradient", this.hasGradient(), () => ({[gradientKeys[0]]: 0.1})),
      "Post": () => this.place("environment.posts", this.freePlace(1.2 * length, 400)),
      "Wall": () => {
        const {x_um, y_um} = this.freePlace(2 * length, 1.1 * length);
        this.place("environment.walls", {x1_um: x_um, y1_um: y_um - length, x2_um: x_um, y2_um: y_um + length});
      },
      "Edge": once("edge", this.get(edgeKey) > 0, () => ({
        [edgeKey]: 1000 * Math.ceil(Math.max(...this.discs().map(([x, y, r]) => Math.hypot(x, y) + r)) / 1000 + 2),
      })),
    };
  }

  hasGradient() {
    return gradientKeys.some((key) => this.get(key) !== 0);
  }

  /** From the bottom up, so that small things can be picked off large ones. */
  things() {
    const round = roundKinds.flatMap((kind) => this.items(kind.key).map((item, i) => roundThing(this, kind, item, i)));
    return [
      ...(this.get(edgeKey) > 0 ? [edgeThing(this)] : []),
      ...round.filter(({id}) => !id.includes("posts")),
      wormThing(this),
      ...round.filter(({id}) => id.includes("posts")),
      ...this.items("environment.walls").map((wall, i) => wallThing(this, wall, i)),
      ...(this.hasGradient() ? [gradientThing(this)] : []),
    ];
  }

  /** @param {BoardThing[]} things */
  selectedOf(things) {
    return things.find(({id}) => id === this.selected) ?? things.find(({id}) => id === "worm");
  }

  notices() {
    const placed = roundKinds.filter(({key, sense}) => sense && this.get(key).length > 0);
    const senses = Object.fromEntries(placed.map(({sense, name}) => [sense, `the ${name.toLowerCase()}`]));
    if (this.hasGradient() || senses.temperature_c) {
      senses.temperature_c = "the temperature";
    }
    const engine = this.get("engine");
    const unmet =
      engine !== "ode" && this.get("environment.posts").length + this.get("environment.walls").length > 0
        ? "posts or walls"
        : isSoftBody(engine) && this.get(edgeKey) > 0
          ? "the plate's edge"
          : "";
    return [
      unmet
        ? needsOdeLine(this, `This body cannot meet ${unmet}.`)
        : this.problemLines((key) => key.startsWith("environment") && !/touches|taps/.test(key), "error"),
      unsensedLine(this, senses),
      outcomeLine(this),
    ];
  }

  /** @param {BoardThing[]} things */
  drawing(things) {
    const {width, height} = this.size;
    const bar = roundStep(130 * this.scale);
    const origin = this.toDrawing(0, 0);
    const pan = (/** @type {Spot} */ from, /** @type {number} */ dx, /** @type {number} */ dy) => {
      this.isFitted = false;
      this.centre = {x: from.x + dx * this.scale, y: from.y + dy * this.scale};
      return {};
    };
    const origins = this.draft.isStale() ? "runs with older settings" : "the last runs";
    return sketch(
      "svg",
      {
        class: "d-drawing",
        viewBox: `0 0 ${width} ${height}`,
        tabindex: 0,
        role: "group",
        "aria-label": "The plate. Arrow keys move the view; Tab goes to the selected thing.",
        onpointerdown: (/** @type {PointerEvent} */ event) => {
          const from = this.centre;
          this.drag(event, (spot, start) => pan(from, start.x - spot.x, start.y - spot.y));
        },
        onwheel: (/** @type {WheelEvent} */ event) => {
          event.preventDefault();
          this.zoom(1.2 ** -Math.sign(event.deltaY), pointerSpot(event, event.currentTarget));
        },
        onkeydown: (/** @type {KeyboardEvent} */ event) => {
          const step = arrowSteps[event.key];
          if (!step || event.target !== event.currentTarget) {
            return;
          }
          event.preventDefault();
          pan(this.centre, 40 * step[0], 40 * step[1]);
          this.draw();
        },
      },
      fieldShades(),
      this.hasGradient() && gradientShade(this),
      sketch("path", {d: `M${origin.x - 6} ${origin.y}h12m-6 -6v12`, class: "d-origin"}),
      sketch(
        "g",
        {key: "paths", class: "d-paths", transform: `translate(${origin.x} ${origin.y}) scale(${1 / this.scale})`},
        this.draft.paths().map((path) => sketch("polyline", {points: path.points.join(" ")})),
      ),
      this.figures(things),
      sketch("path", {d: `M14 ${height - 18}v6h${bar / this.scale}v-6`, class: "d-arrow"}),
      drawnLabel(bar >= 1000 ? `${bar / 1000} mm` : `${bar} µm`, 20, height - 18, "start"),
      this.draft.paths().length > 0 && drawnLabel(`Thin lines: paths of ${origins}`, width - 8, height - 10, "end"),
    );
  }

  /** @returns {any[]} */
  view() {
    if (this.fittedPaths !== this.draft.paths() && this.isFitted) {
      this.fit();
    }
    this.fittedPaths = this.draft.paths();
    const things = this.things();
    const refit = () => {
      this.fit();
      this.draw();
    };
    return [
      sketch(
        "div",
        {class: "d-main"},
        sketch(
          "div",
          {class: "d-tools"},
          Object.entries(this.additions()).map(([name, add]) =>
            actionButton(
              `+ ${name}`,
              () => {
                add();
                refit();
              },
              {"aria-label": `Add ${name.toLowerCase()}`, "data-add": name.toLowerCase()},
            ),
          ),
          sketch("span", {class: "d-spacer"}),
          actionButton("−", () => this.zoom(1 / 1.5), {"aria-label": "Zoom out", title: "Zoom out"}),
          actionButton("+", () => this.zoom(1.5), {"aria-label": "Zoom in", title: "Zoom in"}),
          actionButton("Show all", refit),
        ),
        sketch("div", {class: "d-frame", key: "frame"}, this.drawing(things)),
        this.notices(),
      ),
      this.sidePanel(
        things,
        "Drag a thing to move it, and its square to size or turn it. Drag the background to pan. " +
          "Keys: arrows move, + and − size or turn, Delete removes, Page Down selects the next.",
      ),
    ];
  }
}

/** @param {HTMLElement} host @param {Draft} draft */
function createPlateEditor(host, draft) {
  return new PlateEditor(host, draft).open();
}
