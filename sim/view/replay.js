"use strict";
// The replay as a component: panels side by side, their controls, and the time that they share.

const playbackSpeeds = [0.1, 0.25, 0.5, 1, 2, 5, 10, 30, 100];

/** The seconds that the traces show at a time. */
const traceSpans = [Infinity, 300, 60, 10];

/** The time that is shown, in seconds from the start. Anything may follow it or move it. */
class TimeCursor {
  /** @param {number} duration */
  constructor(duration) {
    this.duration = duration;
    this.time = 0;
    this.speed = 1;
    this.playing = false;
    /** @type {Set<(time: number) => void>} */
    this.listeners = new Set();
    this.request = 0;
  }

  /**
   * Calls `listener` now, and whenever the time changes or play starts or stops. Returns what ends that.
   * @param {(time: number) => void} listener
   */
  subscribe(listener) {
    this.listeners.add(listener);
    listener(this.time);
    return () => this.listeners.delete(listener);
  }

  /** @param {number} time */
  seek(time) {
    this.time = Math.max(0, Math.min(this.duration, time));
    this.listeners.forEach((listener) => listener(this.time));
  }

  play() {
    cancelAnimationFrame(this.request);
    this.playing = true;
    this.seek(this.time < this.duration ? this.time : 0);
    let last = performance.now();
    const advance = () => {
      const now = performance.now();
      // A hidden tab draws nothing, and should come back where it was.
      const time = this.time + Math.min(1, (now - last) / 1000) * this.speed;
      last = now;
      this.playing = time < this.duration;
      this.request = this.playing ? requestAnimationFrame(advance) : 0;
      this.seek(time);
    };
    this.request = requestAnimationFrame(advance);
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.playing = false;
    this.seek(this.time);
  }

  toggle() {
    return this.playing ? this.pause() : this.play();
  }
}

/**
 * Whether two runs are drawn at one scale, in words.
 * @param {RunData[]} runs
 */
function comparisonNote([first, second]) {
  const words = {um: "micrometres", px: "pixels", bl: "body lengths"};
  if (first.unit !== second.unit) {
    return `Not at the same scale: ${first.name} is in ${words[first.unit]} and ${second.name} in ` +
      `${words[second.unit]}, so the two are drawn equally long.`;
  }
  return {
    um: "Both are at the same scale.",
    px: "Both are at the same scale in pixels, which are equally large only if the optics were the same.",
    bl: "Both are at the same scale in body lengths, so their true sizes are not compared.",
  }[first.unit];
}

class Replay {
  /**
   * @param {HTMLElement} root
   * @param {ReplayData} data
   */
  constructor(root, data) {
    this.root = root;
    this.request = 0;
    this.viewpoint = new Viewpoint(() => this.redraw());
    const row = addElement(root, "div", "replay-panels");
    const shareScale = data.runs.every(({unit}) => unit === data.runs[0].unit);
    const longest = Math.max(...data.runs.map(({length}) => length));
    this.panels = data.runs.map((run) => (
      new Panel(row, {stations: data.stations, run, unit: shareScale ? longest : run.length}, this.viewpoint)));
    this.cursor = new TimeCursor(Math.max(...this.panels.map(({duration}) => duration)));
    this.records = addElement(root, "div", "replay-records");
    this.traces = this.panels.map((panel) => new Traces(this.records, panel, this.cursor));
    this.records.hidden = this.traces.every(({rows}) => rows.length === 0);
    if (data.runs.length > 1) {
      addElement(root, "p", `replay-comparison${shareScale ? "" : " differs"}`, comparisonNote(data.runs));
    }
    this.controls = this.addControls(addElement(root, "div", "replay-controls"));
    addElement(root, "p", "replay-help", "Drag or W A S D: orbit · with Shift: pan · wheel or + −: zoom · " +
      "Space: play · ← →: a frame, with Shift 5 s · [ ]: speed · F: camera · T: from above · R: reset");
    this.cursor.subscribe(() => this.showTime());
    this.resizing = new ResizeObserver(() => this.redraw());
    this.resizing.observe(row);
    this.removal = new AbortController();
    this.draw();
  }

  /** @param {HTMLElement} bar */
  addControls(bar) {
    const play = addElement(bar, "button", "replay-play");
    play.addEventListener("click", () => this.cursor.toggle());
    const timeline = addElement(bar, "div", "replay-timeline");
    const slider = addElement(timeline, "input");
    Object.assign(slider, {type: "range", max: this.cursor.duration, step: "any"});
    slider.setAttribute("aria-label", "Time");
    slider.addEventListener("input", () => this.cursor.seek(slider.valueAsNumber));
    slider.addEventListener("pointerdown", () => this.cursor.pause());
    for (const panel of this.panels) {
      const strip = Object.assign(addElement(timeline, "canvas"), {width: 2000, height: 1});
      strip.title = `Amber: ${panel.run.name} has no midline`;
      panel.markGaps(strip, this.cursor.duration);
      panel.labels.menu.addEventListener("change", () => panel.markGaps(strip, this.cursor.duration));
    }
    const time = addElement(bar, "span", "replay-time");
    const speed = addMenu(bar, "replay-speed", "Speed", playbackSpeeds.map((factor) => `${factor}×`));
    speed.selectedIndex = playbackSpeeds.indexOf(1);
    speed.addEventListener("change", () => (this.cursor.speed = playbackSpeeds[speed.selectedIndex]));
    const camera = addMenu(bar, "replay-camera", "Camera", ["Follow", "Whole path"]);
    camera.addEventListener("change", () => this.viewpoint.reset({wholePath: camera.selectedIndex === 1}));
    const trailLabel = addElement(bar, "label");
    const trail = Object.assign(addElement(trailLabel, "input", "replay-trail"), {type: "checkbox", checked: true});
    trailLabel.append(" Trail");
    trail.addEventListener("change", () => this.redraw());
    camera.hidden = trailLabel.hidden = !this.panels.some(({run}) => run.pathKnown);
    addElement(bar, "button", "", "From above").addEventListener("click", () => this.lookDown());
    addElement(bar, "button", "", "Reset view").addEventListener("click", () => this.viewpoint.reset(homeAngles));
    return {play, slider, time, speed, camera, trail, span: this.addSpanMenu(bar)};
  }

  /** @param {HTMLElement} bar */
  addSpanMenu(bar) {
    const spans = traceSpans.filter((span) => span === Infinity || span < this.cursor.duration);
    const menu = addMenu(bar, "replay-span", "Traces", [
      ...spans.map((span) => `Traces: ${span === Infinity ? "whole run" : `${span} s`}`), "No traces"]);
    spans.forEach((span, i) => (menu.options[i].value = String(span)));
    // Over more than a few minutes, single undulations are too narrow to see.
    menu.value = String(this.cursor.duration > 300 ? 60 : Infinity);
    menu.hidden = this.records.hidden;
    menu.addEventListener("change", () => {
      this.records.hidden = menu.selectedIndex === spans.length;
      this.redraw();
    });
    return menu;
  }

  /** As the microscope saw it. */
  lookDown() {
    this.viewpoint.reset({azimuth: 0, elevation: Math.PI / 2});
  }

  showTime() {
    const {time, duration, playing} = this.cursor;
    this.controls.play.textContent = playing ? "Pause" : "Play";
    this.controls.slider.valueAsNumber = time;
    this.controls.slider.setAttribute("aria-valuetext", `${time.toFixed(2)} seconds`);
    this.controls.time.textContent = `${time.toFixed(1)} / ${duration.toFixed(1)} s`;
    this.redraw();
  }

  /** Draws once before the screen is next refreshed, however often it is asked. */
  redraw() {
    this.request = this.request || requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.request);
    this.request = 0;
    const fit = Math.min(...this.panels.map((panel) => panel.framing(this.cursor.time).fit));
    if (fit > 0) {
      this.viewpoint.magnification = fit * this.viewpoint.zoom;
      this.panels.forEach((panel) => panel.draw(this.cursor.time, this.controls.trail.checked));
      this.traces.forEach((traces) => traces.draw(Number(this.controls.span.value)));
    }
  }

  /**
   * Stops at the next frame, or the one before, of any worm that is followed.
   * @param {1|-1} direction
   */
  step(direction) {
    const {time} = this.cursor;
    const distances = this.panels.map(({chosen: {times}, start}) => {
      const {index} = locate(times, start + time - (direction > 0 ? 0 : 3 * timeTolerance));
      return Math.abs((times[direction > 0 ? index + 1 : index] ?? Infinity) - start - time);
    });
    this.cursor.pause();
    this.cursor.seek(time + direction * Math.min(...distances));
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const {cursor, viewpoint, controls} = this;
    const target = /** @type {HTMLElement} */ (event.target);
    const ownKey = target.matches("select, textarea, input:not([type=range], [type=checkbox])") ||
      (event.key === " " && target.matches("button, [type=checkbox]"));
    const move = (/** @type {number} */ x, /** @type {number} */ y) => () => (
      event.shiftKey ? viewpoint.pan(2 * x, 2 * y) : viewpoint.orbit(x, y));
    const skip = (/** @type {1|-1} */ way) => () => (
      event.shiftKey ? cursor.seek(cursor.time + 5 * way) : this.step(way));
    const choose = (/** @type {HTMLSelectElement} */ menu, /** @type {number} */ index) => () => {
      menu.selectedIndex = Math.max(0, Math.min(menu.length - 1, index));
      menu.dispatchEvent(new Event("change"));
    };
    /** @type {Record<string, () => void>} */
    const actions = {
      " ": () => cursor.toggle(), "arrowleft": skip(-1), "arrowright": skip(1),
      "home": () => cursor.seek(0), "end": () => cursor.seek(Infinity),
      "[": choose(controls.speed, controls.speed.selectedIndex - 1),
      "]": choose(controls.speed, controls.speed.selectedIndex + 1),
      "a": move(20, 0), "d": move(-20, 0), "w": move(0, 20), "s": move(0, -20),
      "+": () => viewpoint.magnify(1.25), "=": () => viewpoint.magnify(1.25), "-": () => viewpoint.magnify(0.8),
      "f": choose(controls.camera, 1 - controls.camera.selectedIndex),
      "t": () => this.lookDown(), "r": () => viewpoint.reset(homeAngles),
    };
    const action = actions[event.key.toLowerCase()];
    const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    if (action && !ownKey && !isShortcut) {
      event.preventDefault();
      action();
    }
  }

  /** Takes the replay off the page. A browser allows only a few WebGL contexts at a time. */
  destroy() {
    this.cursor.pause();
    cancelAnimationFrame(this.request);
    this.resizing.disconnect();
    this.removal.abort();
    this.panels.forEach(({renderer}) => renderer.forceContextLoss());
    this.root.remove();
  }
}

/**
 * Fills `element`, which must have a height, with a replay. Without WebGL it says so there, and returns null.
 * @param {HTMLElement} element
 * @param {ReplayData} data
 * @param {{keys?: EventTarget}} [options] `keys`: where to listen to the keyboard, if not only within the replay.
 */
function createReplay(element, data, options = {}) {
  const root = addElement(element, "div", "replay");
  const trial = document.createElement("canvas").getContext("webgl");
  if (!trial) {
    addElement(root, "p", "replay-failure", "This replay needs WebGL, which this browser does not offer. Turn on " +
      "graphics acceleration in its settings, or open the page in another browser or on another computer.");
    return null;
  }
  trial.getExtension("WEBGL_lose_context")?.loseContext();
  const replay = new Replay(root, data);
  (options.keys || root).addEventListener("keydown", (event) => replay.onKey(/** @type {KeyboardEvent} */ (event)),
    {signal: replay.removal.signal});
  return replay;
}
