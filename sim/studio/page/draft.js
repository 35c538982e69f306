"use strict";
// The open experiment: its settings as they are being edited, their history, and their saving.

/**
 * What an editor may use.
 * @typedef {object} Draft
 * @property {any} schema The whole config schema.
 * @property {(key: string) => any} get Never change the result.
 * @property {(changes: Record<string, any>) => void} set Applies at once, notifies, can be undone, and saves soon.
 * @property {(key: string) => any} presetValue In the preset that the experiment started from.
 * @property {(name: string) => Promise<Record<string, any>>} loadPreset
 * @property {StudioPreset[]} presets
 * @property {() => StudioProblem[]} problems
 * @property {(key: string) => boolean} isRead
 * @property {() => string[]} neurons
 * @property {() => {name: string, points: number[][]}[]} paths Of the last runs.
 * @property {() => boolean} isStale Whether those had other settings.
 * @property {(listener: () => void) => () => void} subscribe Calls after any change, or answer of the server.
 *   Returns what ends that.
 */

const saveDelayMs = 250;

/** Changes that follow each other this closely, as in a drag, are undone together. */
const gestureGapMs = 400;

/**
 * @param {any} first
 * @param {any} second
 */
function isSameJson(first, second) {
  return JSON.stringify(first) === JSON.stringify(second);
}

/**
 * @param {string} name
 * @returns {Promise<StudioSettings>}
 */
async function fetchPreset(name) {
  return (await callServer("GET", `api/presets/${encodeURIComponent(name)}`)).settings;
}

/** Its requests go one at a time, each after the edits before it, so no answer can overtake another or undo an edit. */
class ExperimentDraft {
  /**
   * @param {StudioStart} start
   * @param {Experiment} experiment
   * @param {StudioSettings} original
   */
  constructor(start, experiment, original) {
    this.schema = start.schema;
    this.presets = start.presets;
    this.experiment = experiment;
    this.original = original;
    /** @type {StudioSettings} What the server does not have, be it not yet sent or refused. */
    this.edits = {};
    this.hasUnsent = false;
    this.saving = false;
    this.saveFailed = false;
    /** @type {StudioSettings[]} */
    this.undos = [];
    /** @type {StudioSettings[]} */
    this.redos = [];
    this.gesture = {shape: "", time: 0};
    /** @type {{name: string, points: number[][]}[]} */
    this.lastPaths = [];
    /** How many jobs of each kind have ended, which tells a view that results of the same name are new. */
    this.ended = /** @type {Record<string, number>} */ ({run: 0, compare: 0, fit: 0});
    /** @type {Set<() => void>} */
    this.listeners = new Set();
    /** @type {Promise<any>} */
    this.queue = Promise.resolve();
    this.timer = 0;
  }

  /** @param {string} key */
  get(key) {
    return key in this.edits ? this.edits[key] : this.experiment.settings[key];
  }

  /** @param {StudioSettings} changes */
  set(changes) {
    if (Object.entries(changes).every(([key, value]) => isSameJson(value, this.get(key)))) {
      return;
    }
    // Only numbers are dragged: a change of anything else is a step of its own.
    const shape = JSON.stringify(changes, (_, value) => (typeof value === "number" ? 0 : value));
    if (shape !== this.gesture.shape || performance.now() - this.gesture.time > gestureGapMs) {
      this.undos.push(this.valuesOf(changes));
    }
    this.gesture = {shape, time: performance.now()};
    this.redos = [];
    this.apply(changes);
  }

  /** @param {"undo"|"redo"} way */
  travel(way) {
    const [from, to] = way === "undo" ? [this.undos, this.redos] : [this.redos, this.undos];
    const changes = from.pop();
    if (changes) {
      to.push(this.valuesOf(changes));
      this.gesture.shape = "";
      this.apply(changes);
    }
  }

  /** @param {StudioSettings} changes */
  valuesOf(changes) {
    // Setting a swept key takes it out of the sweep, so going back must restore that too.
    const keys = Object.keys(changes);
    const swept = keys.some((key) => key in this.get("sweep")) ? ["sweep"] : [];
    return Object.fromEntries([...keys, ...swept].map((key) => [key, this.get(key)]));
  }

  /** @param {StudioSettings} changes */
  apply(changes) {
    this.edits = {...this.edits, ...changes};
    this.hasUnsent = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.saveQuietly(), saveDelayMs);
    this.notify();
  }

  /** @param {string} key */
  presetValue(key) {
    return this.original[key];
  }

  /** @param {string} name */
  loadPreset(name) {
    return fetchPreset(name);
  }

  problems() {
    return this.experiment.problems;
  }

  hasErrors() {
    return this.problems().some(({level}) => level === "error");
  }

  /** @param {string} key */
  isRead(key) {
    return !this.experiment.unread.includes(key);
  }

  neurons() {
    return this.experiment.neurons;
  }

  paths() {
    return this.lastPaths;
  }

  isStale() {
    return this.experiment.stale;
  }

  /** @param {() => void} listener */
  subscribe(listener) {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  notify() {
    [...this.listeners].forEach((listener) => this.listeners.has(listener) && listener());
  }

  /** @param {...string} parts */
  url(...parts) {
    return experimentUrl(this.experiment.id, ...parts);
  }

  /**
   * Does `task` after all earlier ones, and once every edit has been sent.
   * @param {() => Promise<any>} [task]
   */
  afterSaving(task) {
    const result = this.queue.then(async () => {
      while (this.hasUnsent) {
        await this.sendEdits();
      }
      return task?.();
    }).finally(() => this.notify());
    this.queue = result.catch(() => {});
    return result;
  }

  saveQuietly() {
    this.afterSaving().catch((error) => error instanceof ServerLost || showFailure("Your change is not saved", error));
  }

  async sendEdits() {
    const [sent, before] = [this.edits, this.experiment.settings];
    Object.assign(this, {hasUnsent: false, saving: true});
    try {
      this.receive(await callServer("PUT", this.url(), {settings: sent}));
      this.saveFailed = false;
    } catch (error) {
      this.hasUnsent = this.saveFailed = true;
      throw error;
    } finally {
      this.saving = false;
    }
    // A refused value stays in its field, and is sent again with each change, so that its problem stays too.
    const after = this.experiment.settings;
    const wasRefused = (/** @type {string} */ key) => (
      this.hasErrors() && isSameJson(after[key], before[key]) && !isSameJson(after[key], sent[key]));
    this.edits = Object.fromEntries(Object.entries(this.edits).filter(([key, value]) => (
      value !== sent[key] || wasRefused(key))));
  }

  /**
   * A request that the server answers with the experiment.
   * @param {string} method
   * @param {string} url
   * @param {any} [body]
   */
  async request(method, url, body) {
    this.receive(await callServer(method, url, body));
    if (Object.keys(this.edits).length > 0) {
      await this.sendEdits();
    }
  }

  /**
   * The same, in its turn.
   * @param {string} method
   * @param {string} url
   * @param {any} [body]
   */
  send(method, url, body) {
    return this.afterSaving(() => this.request(method, url, body));
  }

  /**
   * Starts a job, unless the settings have an error. Tells whether it did.
   * @param {string} kind
   * @param {any} [body]
   * @returns {Promise<boolean>}
   */
  begin(kind, body) {
    return this.afterSaving(async () => {
      if (this.hasErrors()) {
        return false;
      }
      const answer = await callServer("POST", this.url(kind), body);
      // A quick job can be over before it is ever seen under way.
      this.experiment.job = {...answer.job, state: "queued"};
      this.receive(answer);
      return true;
    });
  }

  /** @param {Experiment} experiment */
  receive(experiment) {
    const {job} = this.experiment;
    this.experiment = experiment;
    if (job && isUnderWay(job) && !isUnderWay(experiment.job)) {
      ++this.ended[job.kind];
      if (job.kind === "run") {
        this.loadPaths();
      }
    }
  }

  /** Asks how the job is getting on. */
  poll() {
    return this.afterSaving(async () => {
      const {job} = await callServer("GET", this.url("job"));
      if (isUnderWay(job)) {
        this.experiment.job = job;
      } else {
        await this.request("GET", this.url());
      }
    });
  }

  /** Not in the queue, since many long runs take a while to read. The plate does without them if that fails. */
  async loadPaths() {
    const {run} = this.ended;
    const none = {paths: []};
    const {paths} = this.experiment.runs.length ? await callServer("GET", this.url("paths")).catch(() => none) : none;
    if (run === this.ended.run) {
      this.lastPaths = paths;
      this.notify();
    }
  }
}
