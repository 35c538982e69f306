"use strict";
// One run's picture, with its title, scale bar and legend.

/**
 * Adds an element. Text is only ever set as text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {HTMLElement} parent
 * @param {Tag} tag
 * @param {string} [className]
 * @param {string} [text]
 */
function addElement(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), {className, textContent: text}));
}

/**
 * @param {HTMLElement} parent
 * @param {string} className
 * @param {string} label
 * @param {string[]} choices
 */
function addMenu(parent, className, label, choices) {
  const menu = addElement(parent, "select", className);
  menu.setAttribute("aria-label", menu.title = label);
  choices.forEach((choice) => addElement(menu, "option", "", choice));
  return menu;
}

/**
 * The largest of 1, 2 and 5 times a power of ten that is at most `most`, and its label.
 * @param {number} most
 * @param {RunData["unit"]} unit
 */
function roundLength(most, unit) {
  const power = 10 ** Math.floor(Math.log10(most));
  const length = power * ([5, 2].find((factor) => factor * power <= most) || 1);
  const inMillimetres = unit === "um" && length >= 1000;
  const number = Number((inMillimetres ? length / 1000 : length).toPrecision(1));
  const words = {um: inMillimetres ? "mm" : "µm", px: "px", bl: number === 1 ? "body length" : "body lengths"};
  return {length, label: `${number} ${words[unit]}`};
}

/** The worms of one file. Times given to it count from the file's first frame. */
class Panel {
  /**
   * @param {HTMLElement} parent
   * @param {{stations: number[], run: RunData, unit: number}} content `unit` is that of its `Space`.
   * @param {Viewpoint} viewpoint
   */
  constructor(parent, {stations, run, unit}, viewpoint) {
    this.run = run;
    this.stations = stations;
    this.viewpoint = viewpoint;
    /** @type {Space} */
    this.space = {unit, anchor: null};
    this.worms = run.worms.map((worm) => new WormTrack(worm, this.space));
    this.chosen = this.worms.reduce((best, worm) => (worm.seen.length > best.seen.length ? worm : best));
    if (run.pathKnown) {
      this.space.anchor = [0, 1].map((axis) => this.chosen.midlines.origins[3 * this.chosen.seen[0] + axis]);
    }
    this.start = this.worms.reduce((first, {times}) => Math.min(first, times[0]), Infinity);
    this.duration = this.worms.reduce((last, {times}) => Math.max(last, times[times.length - 1] - this.start), 0);
    this.muscles = run.muscles && new MuscleSeries(run.muscles);
    this.stimuli = run.stimuli && new TraceSeries(run.stimuli);
    this.stage = new Stage(run.pathKnown);
    /** @type {Map<WormTrack, Figure>} Made when first seen, as a plate may have had thousands of tracks. */
    this.figures = new Map();
    /** @type {Map<WormTrack, Trail>} */
    this.trails = new Map();
    /** @type {Map<number, any>} For each piece of the path, the box that holds it. */
    this.bounds = this.pieceBounds();
    this.camera = new three.OrthographicCamera();
    this.renderer = new three.WebGLRenderer({antialias: true, preserveDrawingBuffer: true});
    this.renderer.shadowMap.enabled = true;
    this.element = addElement(parent, "section", "replay-panel");
    const canvas = this.element.appendChild(this.renderer.domElement);
    canvas.tabIndex = 0;
    canvas.setAttribute("aria-label", `${run.name} in 3D`);
    canvas.addEventListener("webglcontextrestored", viewpoint.onChange);
    viewpoint.listenTo(canvas);
    const overlay = addElement(this.element, "div", "replay-overlay");
    this.labels = this.addLabels(overlay);
    /** @type {Surroundings|undefined} */
    this.surroundings = run.environment && new Surroundings(run.environment, this, overlay);
  }

  /** @param {HTMLElement} overlay */
  addLabels(overlay) {
    const head = addElement(overlay, "div", "replay-head", "head");
    const title = addElement(overlay, "div", "replay-title");
    addElement(title, "h2", "", this.run.name);
    addElement(title, "p", "", this.run.description);
    const clock = addElement(title, "p", "replay-clock");
    const notes = addElement(title, "ul");
    this.run.notes.forEach((note) => addElement(notes, "li", "", note));
    const menu = addMenu(title, "replay-worm", "The worm to follow", this.worms.map(({name}) => `Worm ${name}`));
    menu.hidden = this.worms.length < 2;
    menu.selectedIndex = this.worms.indexOf(this.chosen);
    menu.addEventListener("change", () => {
      this.chosen = this.worms[menu.selectedIndex];
      this.viewpoint.onChange();
    });
    if (this.muscles) {
      const row = addElement(addElement(overlay, "div", "replay-legend", "Muscle activation"), "div", "", "0");
      addElement(row, "span", "replay-ramp").style.background = `linear-gradient(to right, ${activationRamp})`;
      row.append("1");
    }
    return {head, title, clock, menu, gap: addElement(overlay, "p", "replay-gap"),
      scale: addElement(overlay, "div", "replay-scale")};
  }

  pieceBounds() {
    const bounds = new Map();
    for (const worm of this.worms) {
      for (const frame of worm.seen) {
        const box = bounds.get(worm.pieces[frame]) || new three.Box3();
        bounds.set(worm.pieces[frame], box.expandByPoint(new three.Vector3(...worm.midlines.centre(frame), 0)));
      }
    }
    return bounds;
  }

  /**
   * What the camera follows, and the most pixels to a unit of the scene at which all of it shows.
   * @param {number} elapsed
   */
  framing(elapsed) {
    const time = this.start + elapsed;
    const worm = this.chosen.seen.length > 0 ? this.chosen : this.worms.find(({seen}) => seen.length > 0);
    const frame = worm?.lastSeen(time) || 0;
    const piece = worm?.pieces[frame] || 0;
    const length = this.run.length / this.space.unit;
    const centre = new three.Vector3(...(worm?.midlines.centre(frame) || [0, 0]), 0);
    const size = new three.Vector3();
    if (this.viewpoint.wholePath) {
      this.bounds.get(piece).getCenter(centre);
      this.bounds.get(piece).getSize(size);
    } else if (worm?.joined[frame] && time > worm.times[frame]) {
      centre.lerp(new three.Vector3(...worm.midlines.centre(frame + 1), 0), locate(worm.times, time).share);
    }
    const {right, up} = this.viewpoint.fittedAxes;
    const [across, high] = [right, up].map((axis) => 1.1 * (Math.abs(axis.x) * size.x + Math.abs(axis.y) * size.y));
    const {clientWidth: width, clientHeight: height} = this.element;
    const fit = Math.min(width / (across + 1.15 * length), height / (high + 0.95 * length));
    return {centre: centre.setZ(0.03 * length), piece, fit};
  }

  /**
   * @param {number} elapsed
   * @param {boolean} showTrail
   */
  draw(elapsed, showTrail) {
    const {clientWidth: width, clientHeight: height} = this.element;
    const {magnification, offset} = this.viewpoint;
    const {centre, piece} = this.framing(elapsed);
    const time = this.start + elapsed;
    const size = this.renderer.getSize(new three.Vector2());
    if (size.x !== width || size.y !== height || this.renderer.getPixelRatio() !== devicePixelRatio) {
      this.renderer.setDrawingBufferSize(width, height, devicePixelRatio);
    }
    this.viewpoint.aim(this.camera, centre.add(offset), width, height);
    const bar = roundLength(150 / magnification * this.space.unit, this.run.unit);
    const fileOrigin = (this.space.anchor || [0, 0]).map((value) => -value / this.space.unit);
    this.stage.centreOn(centre, Math.max(width, height) / magnification / 2, bar.length / this.space.unit, fileOrigin);
    this.surroundings?.centreOn(centre, Math.max(width, height) / magnification / 2);
    for (const worm of this.worms) {
      this.placeWorm(worm, time, piece);
      this.placeTrail(worm, time, piece, showTrail && this.run.pathKnown);
    }
    this.renderer.render(this.stage.scene, this.camera);
    this.labels.scale.textContent = bar.label;
    this.labels.scale.style.width = `${bar.length / this.space.unit * magnification}px`;
    this.describe(time);
  }

  /**
   * @param {WormTrack} worm
   * @param {number} time
   * @param {number} piece
   */
  placeWorm(worm, time, piece) {
    const {frame, gap, points} = worm.pose(time);
    // Without a common plate, the others cannot be placed beside the one that is followed.
    const shown = !gap && (worm === this.chosen || (this.run.pathKnown && worm.pieces[frame] === piece));
    if (shown && !this.figures.has(worm)) {
      const made = figureOf(this.stations, this.run, worm);
      this.figures.set(worm, made);
      this.stage.scene.add(made.object);
    }
    const figure = this.figures.get(worm);
    if (figure && (figure.object.visible = shown)) {
      const palette = paletteOf(this.muscles ? this.muscles.levels(time) : null, Boolean(this.run.mesh));
      figure.update(points, worm === this.chosen ? palette : palette.map(() => [0.52, 0.58, 0.64]), time);
    }
  }

  /**
   * @param {WormTrack} worm
   * @param {number} time
   * @param {number} piece
   * @param {boolean} wanted
   */
  placeTrail(worm, time, piece, wanted) {
    if (wanted && !this.trails.has(worm)) {
      const made = new Trail(worm);
      this.trails.set(worm, made);
      this.stage.scene.add(made.object);
    }
    const trail = this.trails.get(worm);
    if (trail) {
      trail.object.visible = wanted;
      trail.update(time, piece, (worm === this.chosen ? 1.4 : 0.7) / this.viewpoint.magnification);
    }
  }

  /** @param {number} time */
  describe(time) {
    const {head, clock, gap} = this.labels;
    const pose = this.chosen.pose(time);
    gap.hidden = !pose.gap;
    gap.textContent = pose.gap;
    const status = pose.gap || this.chosen.status(pose.frame) === "ok" ? "" : ` · ${this.chosen.status(pose.frame)}`;
    const inFrame = pose.frame >= 0 && time <= this.chosen.endOf(pose.frame) + timeTolerance;
    const frame = inFrame ? ` · frame ${this.chosen.indices[pose.frame]}` : "";
    clock.textContent = `t = ${time.toFixed(2)} s${frame}${status}`;
    head.hidden = Boolean(pose.gap) || !this.run.headKnown;
    if (!head.hidden) {
      const tip = vectorAt(pose.points, 0).lerp(vectorAt(pose.points, 1), 0.3);
      tip.z += (this.run.hasHeights ? 0.025 : 0.05) * this.run.length / this.space.unit;
      const [left, top] = this.onScreen(tip);
      head.style.transform = `translate(${left}px, ${top}px) translate(-50%, -100%)`;
      head.style.visibility = this.coversTitle(head.getBoundingClientRect()) ? "hidden" : "";
    }
    this.surroundings?.showTouches(pose, time);
  }

  /**
   * Whether a label would stand on the words of the title or its notes. Their boxes are as wide as the panel.
   * @param {DOMRect} label
   */
  coversTitle(label) {
    const words = document.createRange();
    return [...this.labels.title.querySelectorAll("h2, p, li")].some((line) => {
      words.selectNodeContents(line);
      const {left, right, top, bottom} = words.getBoundingClientRect();
      return label.left < right && label.right > left && label.top < bottom && label.bottom > top;
    });
  }

  /** @param {any} point In the scene. */
  onScreen(point) {
    const {x, y} = point.project(this.camera);
    return [(1 + x) / 2 * this.element.clientWidth, (1 - y) / 2 * this.element.clientHeight];
  }

  /**
   * Marks on a strip the times at which the chosen worm has no midline.
   * @param {HTMLCanvasElement} strip
   * @param {number} duration What the strip's width stands for.
   */
  markGaps(strip, duration) {
    const context = /** @type {CanvasRenderingContext2D} */ (strip.getContext("2d"));
    const worm = this.chosen;
    const mark = (/** @type {number} */ from, /** @type {number} */ to) => {
      if (to - from > worm.interval / 2) {
        const scale = strip.width / duration;
        context.fillRect((from - this.start) * scale, 0, Math.max(1, (to - from) * scale), strip.height);
      }
    };
    context.clearRect(0, 0, strip.width, strip.height);
    context.fillStyle = "#ffd27a";
    let covered = this.start;
    for (const frame of worm.seen) {
      mark(covered, worm.times[frame]);
      covered = worm.endOf(frame);
    }
    mark(covered, this.start + duration);
  }
}
