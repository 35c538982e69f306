// Takes clicks on heads, and turns them into the table that `wormanalyzer track --heads` reads.
"use strict";

/** The clicks on one recording: one for each worm. */
class Heads {
  /** @param {Tracking} tracking @param {() => void} onChange */
  constructor(tracking, onChange) {
    this.tracking = tracking;
    this.listeners = [onChange];
    /** @type {Map<string, Click>} By the worm's name. */
    this.clicks = new Map();
    tracking.heads.forEach((click, i) => {
      const views = tracking.views.filter((view) => view.frame === click.frame);
      const worm = this.wormNear(views.flatMap((view) => view.midlines), click);
      this.clicks.set(this.clicks.has(worm) ? `given ${i}` : worm, click);
    });
  }

  /**
   * The worm that a click means. One far from every midline is kept under "": it may mean an unreported worm.
   * @param {Midline[]} midlines @param {Click} click
   */
  wormNear(midlines, click) {
    let nearest = {worm: "", gap: 0.5};
    for (const {worm, points} of midlines) {
      const steps = points.slice(1).map(([x, y], i) => Math.hypot(x - points[i][0], y - points[i][1]));
      const length = steps.reduce((sum, step) => sum + step);
      const gap = Math.min(...points.map(([x, y]) => Math.hypot(x - click.x, y - click.y))) / length;
      nearest = gap < nearest.gap ? {worm, gap} : nearest;
    }
    return nearest.worm;
  }

  /** @param {View} view @param {Pixel} at */
  mark(view, at) {
    const click = {frame: view.frame, x: Math.round(10 * at[0]) / 10, y: Math.round(10 * at[1]) / 10};
    if (this.tracking.trackCount === 1) {
      this.clicks.clear();
    }
    this.clicks.set(view.worm || this.wormNear(view.midlines, click), click);
    this.listeners.forEach((listener) => listener());
  }

  /**
   * Clears the click on a close-up's worm, or all from the first frame.
   * @param {View} view
   */
  clear(view) {
    if (view.worm && this.tracking.trackCount > 1) {
      this.clicks.delete(view.worm);
    } else {
      this.clicks.clear();
    }
    this.listeners.forEach((listener) => listener());
  }

  /**
   * Calls `listener` now and after each change.
   * @param {() => void} listener
   */
  watch(listener) {
    this.listeners.push(listener);
    listener();
  }
}

/**
 * Moves a cross with the arrow keys.
 * @param {SVGSVGElement} picture @param {View} view @param {Heads} heads
 */
function takeKeys(picture, view, heads) {
  const [left, top, width, height] = view.area;
  const unit = unitOf(view);
  /** @type {Pixel} */
  let at = view.midlines.length > 0 ? view.midlines[0].points[0] : [left + width / 2, top + height / 2];
  const cross = picture.appendChild(svg("path", {class: "cross"}));
  const drawCross = () =>
    cross.setAttribute("d", `M${at[0] - 5 * unit} ${at[1]}h${10 * unit}M${at[0]} ${at[1] - 5 * unit}v${10 * unit}`);
  drawCross();
  /** @type {Record<string, Pixel>} */
  const arrows = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};
  picture.addEventListener("keydown", (event) => {
    if (event.key in arrows) {
      const step = event.shiftKey ? unit : 5 * unit;
      at = [Math.min(Math.max(at[0] + step * arrows[event.key][0], left), left + width - 1),
        Math.min(Math.max(at[1] + step * arrows[event.key][1], top), top + height - 1)];
      drawCross();
    } else if (event.key === "Enter" || event.key === " ") {
      heads.mark(view, at);
    } else if (event.key === "Delete" || event.key === "Backspace") {
      heads.clear(view);
    } else {
      return;
    }
    event.preventDefault();
  });
}

/**
 * A picture in which heads can be marked.
 * @param {View} view @param {Heads} heads
 */
function clickablePicture(view, heads) {
  const picture = drawView(view, heads.tracking);
  picture.setAttribute("tabindex", "0");
  picture.setAttribute("role", "application");
  picture.setAttribute("aria-label", `Frame ${view.frame}. Arrow keys move a cross, and Enter marks the head there.`);
  picture.addEventListener("click", (event) => {
    const toScreen = /** @type {DOMMatrix} */ (picture.getScreenCTM());
    const {x, y} = new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse());
    heads.mark(view, [x, y]);
  });
  const marks = picture.appendChild(svg("g", {}));
  heads.watch(() => marks.replaceChildren(...[...heads.clicks]
    .filter(([worm, click]) => click.frame === view.frame && (!view.worm || worm === view.worm))
    .map(([, click]) => svg("circle", {class: "mark", cx: click.x, cy: click.y, r: 5 * unitOf(view)}))));
  takeKeys(picture, view, heads);
  return picture;
}

/** @param {string} label @param {() => void} action */
function button(label, action) {
  const element = /** @type {HTMLButtonElement} */ (html("button", label));
  element.addEventListener("click", action);
  return element;
}

/**
 * A worm's close-up, with a button for each end.
 * @param {View} view @param {Heads} heads
 */
function headChooser(view, heads) {
  const ends = endsOf(view.midlines[0]);
  const labels = heads.tracking.headKnown ? ["Keep", "Swap"] : ["End A", "End B"];
  const buttons = ends.map((end, i) => button(labels[i], () => heads.mark(view, end)));
  const clear = button("Clear", () => heads.clear(view));
  heads.watch(() => {
    const click = heads.clicks.get(view.worm);
    const gaps = ends.map(([x, y]) => click && click.frame === view.frame ? Math.hypot(x - click.x, y - click.y) : 0);
    buttons.forEach((element, i) => element.setAttribute("aria-pressed", String(gaps[i] < gaps[1 - i])));
    clear.disabled = heads.tracking.trackCount > 1 ? !click : heads.clicks.size === 0;
  });
  const caption = html("figcaption", `Worm ${view.worm}, frame ${view.frame}`, html("div.buttons", ...buttons, clear));
  return html("figure", clickablePicture(view, heads), caption);
}

/**
 * With an apostrophe before a name that a spreadsheet would run, as in our other tables.
 * @param {string} text
 */
function csvText(text) {
  return `"${/^[' ]*[=+\-@\t\r]/.test(text) ? "'" : ""}${text.replace(/"/g, "\"\"")}"`;
}

/** @param {Map<string, Heads>} headsByName */
function headsTable(headsByName) {
  const rows = [...headsByName].flatMap(([name, heads]) =>
    [...heads.clicks.values()].map((click) => `${csvText(name)},${click.frame},${click.x},${click.y}\n`));
  return `recording,frame,x,y\n${rows.join("")}`;
}
