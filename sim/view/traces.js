"use strict";
// A run's stimuli, neurons and muscles over time, under its picture.

/** The names that users see, and colours that the picture shares. */
const stimulusStyles = new Map([
  ["touch_front", {label: "Front touch", unit: "", colour: "#ffffff"}],
  ["touch_rear", {label: "Rear touch", unit: "", colour: "#ffffff"}],
  ["tap", {label: "Plate tap", unit: "", colour: "#ffffff"}],
  ["nose_touch", {label: "Nose touch", unit: "", colour: "#ffffff"}],
  ["attractant", {label: "Attractant", unit: " a.u.", colour: "#7bd956"}],
  ["repellent", {label: "Repellent", unit: " a.u.", colour: "#f06bc8"}],
  ["temperature_c", {label: "Temperature", unit: " °C", colour: "#ff9a57"}],
]);

/** Dorsal, balanced and ventral. */
const bendColours = [[70, 160, 255], [24, 36, 51], [255, 170, 60]];

/** @param {string} name */
function stimulusStyle(name) {
  return stimulusStyles.get(name) || {label: name, unit: "", colour: "#ffffff"};
}

/**
 * With enough digits to tell apart values within `range`.
 * @param {number} value
 * @param {number} range
 */
function shortNumber(value, range) {
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(range || 1)));
  return decimals > 5 && Math.abs(value) < 1e-3 ? value.toExponential(1) : value.toFixed(Math.min(6, decimals));
}

/** Columns over time. Each time of a long run stands for several frames, with the least and the most in them. */
class TraceSeries {
  /** @param {TraceData} data */
  constructor(data) {
    this.names = data.names;
    this.times = new Float64Array(bufferOf(data.times));
    this.highs = new Float32Array(bufferOf(data.highs));
    this.lows = data.lows ? new Float32Array(bufferOf(data.lows)) : this.highs;
  }

  /**
   * The least and the most of a column from one time to another; NaN if nothing is known.
   * @param {number} column
   * @param {number} from
   * @param {number} to
   */
  range(column, from, to = from) {
    let [low, high] = [Infinity, -Infinity];
    const last = locate(this.times, to).index;
    for (let row = Math.max(0, locate(this.times, from).index); row <= last; ++row) {
      const cell = row * this.names.length + column;
      low = this.lows[cell] < low ? this.lows[cell] : low;
      high = this.highs[cell] > high ? this.highs[cell] : high;
    }
    return low <= high ? [low, high] : [NaN, NaN];
  }
}

/**
 * @typedef {object} TraceRow
 * @property {HTMLCanvasElement} canvas
 * @property {(context: CanvasRenderingContext2D, edges: number[]) => void} paint `edges` are the times between pixels.
 * @property {(time: number) => void} [read] Shows the value at that time.
 */

/** The traces of one panel. They are painted when their size or their stretch of time changes, not as it plays. */
class Traces {
  /**
   * @param {HTMLElement} parent
   * @param {Panel} panel
   * @param {TimeCursor} cursor
   */
  constructor(parent, panel, cursor) {
    this.panel = panel;
    this.cursor = cursor;
    this.element = addElement(parent, "section", "replay-traces");
    this.element.setAttribute("aria-label", `Traces of ${panel.run.name}`);
    /** @type {TraceRow[]} */
    this.rows = [];
    this.from = 0;
    this.span = 1;
    this.painted = "";
    if (panel.stimuli) {
      this.addStimuli(panel.stimuli);
    }
    if (panel.run.neurons) {
      this.addNeurons(new TraceSeries(panel.run.neurons), panel.run.ablated || []);
    }
    if (panel.muscles) {
      this.addMuscles(panel.muscles);
    }
    this.axis = this.addRow(this.addGroup("axis", "").list, "Time (s)", "div").plot;
    this.line = addElement(this.element, "div", "replay-now");
    this.element.style.visibility = this.rows.length > 0 ? "" : "hidden";
  }

  /**
   * @param {string} kind
   * @param {string} title
   */
  addGroup(kind, title) {
    const group = addElement(this.element, "div", `replay-group replay-${kind}`);
    const side = addElement(group, "div", "replay-side", title);
    const list = addElement(group, "div", "replay-rows");
    if (title) {
      list.tabIndex = 0;
      list.setAttribute("role", "group");
      list.setAttribute("aria-label", `${title}: left and right move in time, up and down scroll`);
    }
    return {side, list};
  }

  /**
   * @template {"canvas"|"div"} Tag
   * @param {HTMLElement} list
   * @param {string} name
   * @param {Tag} tag
   */
  addRow(list, name, tag) {
    const row = addElement(list, "div", "replay-row");
    const label = Object.assign(addElement(row, "span", "replay-name", name), {title: name});
    const plot = addElement(row, tag, "replay-plot");
    /** @type {HTMLElement} */
    const surface = plot;
    const seek = (/** @type {PointerEvent} */ event) => {
      const share = (event.clientX - surface.getBoundingClientRect().left) / surface.clientWidth;
      // Short of the right edge, where the next stretch would come under the pointer.
      this.cursor.seek(this.from + this.span * Math.max(0, Math.min(0.9999, share)));
    };
    surface.addEventListener("pointerdown", (event) => {
      surface.setPointerCapture(event.pointerId);
      this.cursor.pause();
      seek(event);
    });
    surface.addEventListener("pointermove", (event) => surface.hasPointerCapture(event.pointerId) && seek(event));
    return {row, label, plot, value: addElement(row, "span", "replay-value")};
  }

  /**
   * @param {HTMLElement} list
   * @param {TraceSeries} series
   * @param {number} column
   * @param {{label: string, unit: string, colour: string}} style
   * @param {number[]} limits The values at the bottom and the top.
   */
  addCurve(list, series, column, {label, unit, colour}, [bottom, top]) {
    const parts = this.addRow(list, label, "canvas");
    const words = (/** @type {number[]} */ range, /** @type {string} */ between) => (
      [...new Set(range.map((value) => shortNumber(value, top - bottom)))].join(between) + unit);
    const paint = (/** @type {CanvasRenderingContext2D} */ context, /** @type {number[]} */ edges) => {
      const {height} = context.canvas;
      const heightOf = (/** @type {number} */ value) => (height - 3) * (top - value) / (top - bottom) + 1;
      context.fillStyle = colour;
      for (let x = 0; x + 1 < edges.length; ++x) {
        const [low, high] = series.range(column, edges[x], edges[x + 1]).map(heightOf);
        context.globalAlpha = 0.3;
        context.fillRect(x, high, 1, height - high);
        context.globalAlpha = 1;
        context.fillRect(x, high, 1, low - high + 1.5);
      }
    };
    const read = (/** @type {number} */ time) => {
      const range = series.range(column, time);
      const text = Number.isNaN(range[0]) || time > this.end() ? "" : words(range, "–");
      if (parts.value.textContent !== text) {
        parts.value.textContent = parts.value.title = text;
      }
    };
    this.rows.push({canvas: parts.plot, paint, read});
    return {...parts, scale: words([bottom, top], " to ")};
  }

  /** @param {TraceSeries} series */
  addStimuli(series) {
    const {list} = this.addGroup("stimuli", "Stimuli");
    series.names.forEach((name, column) => {
      const limits = series.range(column, -Infinity, Infinity);
      const {label, scale} = this.addCurve(list, series, column, stimulusStyle(name), limits);
      addElement(label, "small", "", scale);
    });
  }

  /**
   * @param {TraceSeries} series
   * @param {string[]} ablated
   */
  addNeurons(series, ablated) {
    const {side, list} = this.addGroup("neurons", "Neurons");
    addElement(side, "small", "", "0 to 1");
    const rows = series.names.map((name, column) => {
      const dead = ablated.includes(name);
      const style = {label: name, unit: "", colour: dead ? "#66778a" : "#5fd4c4"};
      const {row, value} = this.addCurve(list, series, column, style, [0, 1]);
      if (dead) {
        row.classList.add("ablated");
        value.replaceWith(addElement(row, "span", "replay-value", "ablated"));
      }
      return row;
    });
    if (rows.length > 8) {
      this.addFilters(side, series, rows);
    }
    list.addEventListener("scroll", () => this.panel.viewpoint.onChange());
  }

  /**
   * @param {HTMLElement} side
   * @param {TraceSeries} series
   * @param {HTMLElement[]} rows
   */
  addFilters(side, series, rows) {
    const find = Object.assign(addElement(side, "input", "replay-find"), {placeholder: `Find in ${rows.length}`});
    find.setAttribute("aria-label", find.title = "Show the neurons whose names hold any of these words");
    const label = Object.assign(addElement(side, "label"), {title: "Only the neurons that change by 0.1 or more"});
    const active = Object.assign(addElement(label, "input", "replay-active"), {type: "checkbox"});
    label.append("Active");
    side.addEventListener("input", () => {
      const words = find.value.toLowerCase().match(/[^\s,]+/g) || [""];
      rows.forEach((row, i) => {
        const [low, high] = series.range(i, -Infinity, Infinity);
        const named = words.some((word) => series.names[i].toLowerCase().includes(word));
        row.hidden = !named || (active.checked && !(high - low >= 0.1));
      });
      this.panel.viewpoint.onChange();
    });
  }

  /** @param {MuscleSeries} muscles */
  addMuscles(muscles) {
    const {side, list} = this.addGroup("muscles", "Muscles");
    addElement(side, "small", "", "ventral − dorsal");
    const {label, plot, value} = this.addRow(list, "", "canvas");
    ["head", "tail"].forEach((end) => addElement(label, "small", "", end));
    const joints = muscleCount / 4;
    const bends = new Float32Array(muscles.bytes.length / 4).map((_, i) => {
      const four = muscles.bytes.subarray(4 * i, 4 * i + 4);
      return four.includes(255) ? NaN : (four[2] + four[3] - four[0] - four[1]) / 2 / 254;
    });
    const largest = bends.reduce((found, bend) => Math.max(found, Math.abs(bend) || 0), 0.1);
    const most = Math.ceil(10 * largest - 0.05) / 10;
    addElement(value, "small", "", `+${most} ventral`).style.color = `rgb(${bendColours[2]})`;
    addElement(value, "small", "", `−${most} dorsal`).style.color = `rgb(${bendColours[0]})`;
    const paint = (/** @type {CanvasRenderingContext2D} */ context, /** @type {number[]} */ edges) => {
      context.canvas.height = joints;
      const image = context.createImageData(context.canvas.width, joints);
      for (let x = 0; x + 1 < edges.length; ++x) {
        const [first, last] = [x, x + 1].map((edge) => Math.max(0, locate(muscles.times, edges[edge]).index));
        for (let joint = 0; joint < joints; ++joint) {
          // The mean, since one sample a pixel would show waves that are not there.
          let sum = 0;
          for (let row = first; row <= last; ++row) {
            sum += bends[row * joints + joint];
          }
          const share = sum / (last - first + 1) / most;
          const full = bendColours[share > 0 ? 2 : 0];
          const colour = bendColours[1].map((rest, i) => rest + (full[i] - rest) * Math.abs(share));
          image.data.set([...colour, Number.isNaN(share) ? 0 : 255], 4 * (joint * image.width + x));
        }
      }
      context.putImageData(image, 0, 0);
    };
    this.rows.push({canvas: plot, paint});
  }

  /** The file's time after which nothing is known. */
  end() {
    return this.panel.start + this.panel.duration + this.panel.chosen.interval;
  }

  labelAxis() {
    const step = roundLength(this.span * 140 / Math.max(140, this.axis.clientWidth), "px").length;
    const start = this.panel.start + this.from;
    this.axis.textContent = "";
    for (let tick = Math.ceil(start / step); tick * step <= start + this.span; ++tick) {
      const label = addElement(this.axis, "span", "", String(Number((tick * step).toPrecision(9))));
      label.style.left = `${100 * (tick * step - start) / this.span}%`;
    }
  }

  /** @param {number} span The seconds to show at a time. */
  draw(span) {
    const {time, duration} = this.cursor;
    const {left, width} = this.axis.getBoundingClientRect();
    if (!(width >= 1) || this.rows.length === 0) {
      return;
    }
    this.span = Math.min(span, duration) || 1;
    this.from = this.span * Math.max(0, Math.min(Math.floor(time / this.span), Math.ceil(duration / this.span) - 1));
    const pixels = Math.round(width * devicePixelRatio);
    const stretch = `${this.from} ${this.span} ${pixels}`;
    const edges = Array.from({length: pixels + 1}, (_, x) => this.panel.start + this.from + this.span * x / pixels)
      .filter((edge) => edge <= this.end());
    const inSight = this.rows.filter(({canvas}) => {
      const [box, list] = [canvas, canvas.closest(".replay-neurons") || canvas].map((e) => e.getBoundingClientRect());
      return box.height > 0 && box.bottom > list.top && box.top < list.bottom;
    });
    for (const {canvas, paint, read} of inSight) {
      if (canvas.dataset.stretch !== stretch) {
        canvas.dataset.stretch = stretch;
        Object.assign(canvas, {width: pixels, height: Math.round(canvas.clientHeight * devicePixelRatio)});
        paint(/** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")), edges);
      }
      read?.(this.panel.start + time);
    }
    if (this.painted !== stretch) {
      this.painted = stretch;
      this.labelAxis();
    }
    const x = left - this.element.getBoundingClientRect().left + width * (time - this.from) / this.span;
    this.line.style.left = `${x}px`;
  }
}
