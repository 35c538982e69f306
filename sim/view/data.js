"use strict";
// What view_data.cpp writes, and a worm's posture at any time. packing.hpp describes the arrays, which are in base64.

/**
 * @typedef {{times: string, origins: string, points: string}} PointsData
 * @typedef {{nodes: string, muscles: string}} LayerData
 * @typedef {{core: LayerData, cuticle: LayerData, fibres: LayerData, springs: LayerData, nodes: PointsData}} MeshData
 * @typedef {{name: string, midlines: PointsData, indices: string, joined: string, pieces: string, statuses: string,
 *   statusWords: string[], interval: number}} WormData
 * @typedef {{names: string[], times: string, lows: string, highs: string}} TraceData
 * @typedef {{name: string, base: number, slope: number[], sources: number[][]}} FieldData
 *   A source is x, y, its spread and its peak.
 * @typedef {{plateRadius: number, barriers: number[][], fields: FieldData[],
 *   pulses: {name: string, from: number, to: number}[]}} EnvironmentData
 *   A barrier is x and y of each end, and a radius.
 * @typedef {{name: string, description: string, unit: "um"|"px"|"bl", length: number, pathKnown: boolean,
 *   headKnown: boolean, hasHeights: boolean, notes: string[], worms: WormData[], boxRadii?: number[], mesh?: MeshData,
 *   muscles?: {times: string, levels: string}, stimuli?: TraceData, neurons?: TraceData, ablated?: string[],
 *   environment?: EnvironmentData}} RunData
 * @typedef {{stations: number[], runs: RunData[]}} ReplayData
 */

/**
 * How a file's coordinates become a scene's, in which a worm is about 1 long and the plate is z = 0.
 * @typedef {object} Space
 * @property {number} unit The file's units in one of the scene's.
 * @property {number[]|null} anchor The file's x and -y at the scene's origin; null if each posture is centred.
 */

/**
 * @typedef {object} Pose
 * @property {number} frame The last frame that has begun, or -1.
 * @property {string} gap Why there is no midline; empty if there is one.
 * @property {Float64Array} points x, y and z of each station in the scene.
 */

const stationCount = 26;
const muscleCount = 96;

/** Forgives the rounding of a time that is meant to be a frame's. */
const timeTolerance = 1e-7;

/** @param {string} base64 */
function bufferOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) {
    bytes[i] = text.charCodeAt(i);
  }
  return bytes.buffer;
}

/**
 * The last of some rising times that is not after `time`, or -1; and how far `time` is toward the next.
 * @param {Float64Array} times
 * @param {number} time
 */
function locate(times, time) {
  let index = -1;
  for (let end = times.length; end - index > 1;) {
    const middle = (index + end) >> 1;
    if (times[middle] <= time + timeTolerance) {
      index = middle;
    } else {
      end = middle;
    }
  }
  const between = index >= 0 && index + 1 < times.length;
  return {index, share: between ? Math.max(0, (time - times[index]) / (times[index + 1] - times[index])) : 0};
}

/**
 * Moves `values` a share of the way to `others`.
 * @param {Float64Array} values
 * @param {Float64Array} others
 * @param {number} share
 */
function blend(values, others, share) {
  for (let i = 0; i < values.length; ++i) {
    values[i] += (others[i] - values[i]) * share;
  }
  return values;
}

/** Sets of points over time. */
class PointSeries {
  /**
   * @param {PointsData} data
   * @param {Space} space
   */
  constructor(data, space) {
    this.times = new Float64Array(bufferOf(data.times));
    this.origins = new Float64Array(bufferOf(data.origins));
    this.steps = new Int16Array(bufferOf(data.points));
    this.size = this.steps.length / this.times.length;
    this.space = space;
  }

  /** @param {number} frame */
  has(frame) {
    return this.origins[3 * frame + 2] > 0;
  }

  /** @param {number} frame */
  centre(frame) {
    const {unit, anchor} = this.space;
    return [0, 1].map((axis) => (anchor ? (this.origins[3 * frame + axis] - anchor[axis]) / unit : 0));
  }

  /** @param {number} frame */
  points(frame) {
    const origin = [...this.centre(frame), 0];
    const step = this.origins[3 * frame + 2] / this.space.unit;
    const points = new Float64Array(this.size);
    for (let i = 0; i < this.size; ++i) {
      points[i] = origin[i % 3] + this.steps[frame * this.size + i] * step;
    }
    return points;
  }
}

class WormTrack {
  /**
   * @param {WormData} data
   * @param {Space} space
   */
  constructor(data, space) {
    this.name = data.name;
    this.midlines = new PointSeries(data.midlines, space);
    this.times = this.midlines.times;
    this.indices = new Float64Array(bufferOf(data.indices));
    this.joined = new Uint8Array(bufferOf(data.joined));
    this.pieces = new Int32Array(bufferOf(data.pieces));
    this.statuses = new Int32Array(bufferOf(data.statuses));
    this.statusWords = data.statusWords;
    this.interval = data.interval;
    /** The frames that have a midline. */
    this.seen = [...this.times.keys()].filter((frame) => this.midlines.has(frame));
    this.seenTimes = Float64Array.from(this.seen, (frame) => this.times[frame]);
  }

  /** @param {number} frame */
  status(frame) {
    return this.statusWords[this.statuses[frame]];
  }

  /**
   * The latest frame with a midline, or else the first; undefined if none has one.
   * @param {number} time
   * @returns {number|undefined}
   */
  lastSeen(time) {
    return this.seen[Math.max(0, locate(this.seenTimes, time).index)];
  }

  /**
   * The time until which a frame stands for the worm.
   * @param {number} frame
   */
  endOf(frame) {
    return this.joined[frame] ? this.times[frame + 1] : this.times[frame] + this.interval;
  }

  /**
   * Motion is smoothed only between neighbouring frames that are alike: never over a gap, or a swap of the ends.
   * @param {number} time
   * @returns {Pose}
   */
  pose(time) {
    const {index: frame, share} = locate(this.times, time);
    const lacking = (/** @type {string} */ gap) => ({frame, gap, points: new Float64Array(0)});
    if (frame < 0) {
      return lacking("Not yet in the recording");
    }
    if (time > this.endOf(frame) + timeTolerance) {
      return lacking(frame + 1 === this.times.length ? "This worm's recording has ended" : "No frame at this time");
    }
    if (!this.midlines.has(frame)) {
      return lacking(`No midline: ${this.status(frame)}`);
    }
    const points = this.midlines.points(frame);
    if (this.joined[frame] && share > 0) {
      const next = this.midlines.points(frame + 1);
      if (points.every((value, i) => Math.abs(next[i] - value) < 0.25)) {
        blend(points, next, share);
      }
    }
    return {frame, gap: "", points};
  }
}

/** The activations of a run's muscles. */
class MuscleSeries {
  /** @param {{times: string, levels: string}} data */
  constructor(data) {
    this.times = new Float64Array(bufferOf(data.times));
    this.bytes = new Uint8Array(bufferOf(data.levels));
  }

  /**
   * From 0 to 1, or NaN, for muscle 4 × position + quadrant. The quadrants are DL, DR, VL and VR.
   * @param {number} time
   */
  levels(time) {
    const row = (/** @type {number} */ index) => Float64Array.from(
      this.bytes.subarray(index * muscleCount, (index + 1) * muscleCount), (byte) => (byte < 255 ? byte / 254 : NaN));
    const {index, share} = locate(this.times, time);
    return share > 0 ? blend(row(index), row(index + 1), share) : row(Math.max(0, index));
  }
}
