"use strict";
// The screen of an open experiment: its name, Run, its problems and the tabs.

const studioTabs = {
  setup: "Setup", plate: "Plate", circuit: "Circuit", results: "Results", real: "Real worm", share: "Share",
};

/** @typedef {keyof typeof studioTabs} StudioTab */

/** @param {StudioJob} job */
function jobWords({kind, state, progress}) {
  const [noun, doing] = {fit: ["Fit", "Fitting"], compare: ["Comparison", "Comparing"]}[kind] ?? ["Run", "Running"];
  if (state === "running") {
    return progress === null ? `${doing}…` : `${doing}, ${Math.floor(100 * progress)} %`;
  }
  return state === "queued" ? "Waiting its turn" : `${noun} ${state === "done" ? "finished" : state}`;
}

/**
 * The tab on which a setting is edited.
 * @param {string} key
 * @returns {StudioTab}
 */
function tabOfSetting(key) {
  if (key.startsWith("environment.")) {
    return "plate";
  }
  return /^(ablate|stimulate|controller\.network\.(?!noise_s))/.test(key) ? "circuit" : "setup";
}

class ExperimentScreen {
  /**
   * @param {Studio} studio
   * @param {ExperimentDraft} draft
   * @param {string|null} tab
   */
  constructor(studio, draft, tab) {
    this.studio = studio;
    this.draft = draft;
    /** @type {StudioView|null} */
    this.view = null;
    /** What the user chose to look at, which outlives a change of tab. */
    this.chosen = {run: "", recording: "", state: "forward", uploading: ""};
    /** @type {{ended: number, groups: RunGroup[], remark: string}|null} Of the results that `ended` counts. */
    this.means = null;
    this.starting = false;
    this.removal = new AbortController();
    fill(byId("screen"), this.makeHead(), this.makeTabBar(), h("div", {id: "problems", "aria-live": "polite"}),
      h("div", {id: "panel", role: "tabpanel"}));
    // Before the editors, to which Enter means something else.
    document.addEventListener("keydown", (event) => this.onKey(event), {capture: true, signal: this.removal.signal});
    this.unsubscribe = draft.subscribe(() => this.update());
    const usual = draft.experiment.runs.length > 0 ? "results" : "setup";
    this.tab = /** @type {StudioTab} */ (Object.keys(studioTabs).find((name) => name === tab) ?? usual);
    this.showTab(this.tab);
    this.update();
  }

  makeHead() {
    const {draft, studio} = this;
    const quiet = (/** @type {string} */ label, /** @type {() => void} */ onclick, title = "") => (
      h("button", {id: label.toLowerCase(), class: "quiet", onclick, title: title || null}, label));
    return h("header", {class: "experiment-head"},
      h("h1", {id: "name", tabindex: -1}),
      quiet("Rename", () => this.rename()),
      quiet("Duplicate", () => attempt("It could not be duplicated", () => (
        studio.create(`${draft.experiment.name} (copy)`, {copy: draft.experiment.id})))),
      quiet("Delete", () => studio.remove(draft.experiment)),
      h("span", {id: "saved"}),
      quiet("Undo", () => draft.travel("undo"), "Ctrl+Z"), quiet("Redo", () => draft.travel("redo"), "Ctrl+Shift+Z"),
      // On this side Cancel does not take Run's place, where a double click would hit it.
      h("button", {id: "cancel", onclick: () => (
        attempt("It could not be cancelled", () => draft.send("POST", draft.url("cancel"))))}, "Cancel"),
      h("button", {id: "run", class: "primary", title: "Ctrl+Enter", onclick: () => this.run()}, "Run"));
  }

  makeTabBar() {
    const names = /** @type {StudioTab[]} */ (Object.keys(studioTabs));
    const onkeydown = (/** @type {KeyboardEvent} */ event) => {
      const now = names.indexOf(this.tab);
      const next = {ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: -1}[event.key];
      if (next !== undefined && !event.altKey) {
        event.preventDefault();
        this.showTab(names[(next + names.length) % names.length]);
        byId(`tab-${this.tab}`).focus();
      }
    };
    return h("div", {class: "tab-bar"},
      h("div", {role: "tablist", "aria-label": "Steps", onkeydown}, names.map((name) => h("button", {
        id: `tab-${name}`, role: "tab", "aria-controls": "panel", onclick: () => this.showTab(name),
      }, studioTabs[name]))),
      h("span", {id: "job", role: "status"}), h("progress", {id: "progress", "aria-labelledby": "job"}));
  }

  /** @param {StudioTab} tab */
  showTab(tab) {
    if (this.view && tab === this.tab) {
      return;
    }
    const panel = byId("panel");
    if (panel.contains(document.activeElement)) {
      byId(`tab-${tab}`).focus();
    }
    this.view?.destroy();
    this.tab = tab;
    history.replaceState(null, "", addressOf(this.draft.experiment.id, tab));
    for (const name of Object.keys(studioTabs)) {
      byId(`tab-${name}`).setAttribute("aria-selected", String(name === tab));
      byId(`tab-${name}`).tabIndex = name === tab ? 0 : -1;
    }
    panel.setAttribute("aria-labelledby", `tab-${tab}`);
    fill(panel);
    this.view = this.makeView(panel);
    this.showProblems();
  }

  /**
   * @param {HTMLElement} panel
   * @returns {StudioView}
   */
  makeView(panel) {
    const {draft, tab} = this;
    if (tab === "results" || tab === "real" || tab === "share") {
      return {results: showResults, real: showRealWorm, share: showShare}[tab](panel, this);
    }
    const host = panel.appendChild(h("div", {class: `editor-host ${tab}-tab`}));
    if (tab !== "plate") {
      return (tab === "setup" ? createSettingsEditor : createCircuitEditor)(host, draft);
    }
    const [above, below] = ["plate-host", "timeline-host"].map((name) => host.appendChild(h("div", {class: name})));
    const editors = [createPlateEditor(above, draft), createTimelineEditor(below, draft)];
    return {destroy: () => editors.forEach((editor) => editor.destroy())};
  }

  update() {
    const {draft} = this;
    const {name, job, stale} = draft.experiment;
    showText(byId("name"), name);
    document.title = `${name} · WormGait studio`;
    const settled = Object.keys(draft.edits).length > 0 ? "Not all saved" : "Saved";
    showText(byId("saved"), draft.saveFailed ? "Not saved" : draft.hasUnsent || draft.saving ? "Saving…" : settled);
    const busy = isUnderWay(job);
    const idle = {undo: !draft.undos.length, redo: !draft.redos.length, run: busy || this.starting};
    // Not `disabled`, which would throw the keyboard's focus away.
    Object.entries(idle).forEach(([id, is]) => byId(id).setAttribute("aria-disabled", String(is)));
    if (!busy && document.activeElement === byId("cancel")) {
      byId("run").focus();
    }
    byId("cancel").hidden = byId("progress").hidden = !busy;
    if (typeof job?.progress === "number") {
      byId("progress").setAttribute("value", String(job.progress));
    } else {
      byId("progress").removeAttribute("value");
    }
    // Without the percentage, which a screen reader would read out at every step.
    showText(byId("job"), job && (busy || !stale || job.kind !== "run" || job.state !== "done") ?
      jobWords({...job, progress: null}) : this.planWords());
    this.showProblems();
  }

  planWords() {
    const runs = this.draft.get("runs");
    if (Object.keys(this.draft.get("sweep")).length > 0) {
      return `Run will simulate ${runs} for each combination of the sweep`;
    }
    return `Run will simulate ${runs === 1 ? "one worm" : `${runs} worms`} for ${this.draft.get("duration_s")} s`;
  }

  showProblems() {
    const {job, runs, stale, problems} = this.draft.experiment;
    // Why a fit found no animal is in its warnings. Those of a fit or comparison that ends are in its report.
    const failure = job?.state === "failed" &&
      [`${jobWords(job)}.`, ...job.kind === "run" ? [] : job.warnings, job.message].join(" ");
    const saidElsewhere = [...problems.map(({message}) => message), ...runs.map(({error}) => error)].filter(Boolean);
    const warnings = (job?.kind === "run" && job.state === "done" && !stale ? job.warnings : []).filter((text) => (
      !saidElsewhere.some((said) => text.endsWith(said))));
    const outdated = stale && !isRunning(job) && ["results", "real", "share"].includes(this.tab);
    const banner = (/** @type {string} */ level, /** @type {string} */ text, key = "") => (
      h("div", {class: `banner ${level}`}, h("span", {}, text),
        key && h("button", {class: "link", onclick: () => this.reveal(key)}, "Show the setting")));
    const listed = (/** @type {string} */ level, /** @type {string} */ lead) => problems
      .filter((problem) => problem.level === level).map(({key, message}) => banner(level, `${lead}: ${message}`, key));
    refill(byId("problems"), [problems, failure, warnings, outdated], () => [
      outdated && banner("stale", "These results are older than the settings. Run again to bring them up to date."),
      listed("error", "Mend this before you run"), failure && banner("error", failure),
      listed("warning", "Warning"), warnings.map((text) => banner("warning", `Warning: ${text}`))]);
  }

  /** @param {string} key */
  reveal(key) {
    this.showTab(tabOfSetting(key));
    byId(`tab-${this.tab}`).focus();
    this.view?.reveal?.(key);
  }

  /**
   * Starts a job, or leads to the error that prevents it.
   * @param {string} kind
   * @param {any} [body]
   */
  async begin(kind, body) {
    if (this.starting || isUnderWay(this.draft.experiment.job)) {
      return;
    }
    /** @type {HTMLElement|null} Text that an editor refused is not in the draft, so it would be passed over. */
    const mistyped = byId("panel").querySelector("[aria-invalid=true]");
    if (mistyped) {
      showFailure("That could not start", "Correct the marked field first.");
      mistyped.focus();
      return;
    }
    this.starting = true;
    await attempt("That could not start", async () => {
      const begun = await this.draft.begin(kind, body).finally(() => (this.starting = false));
      if (this.removal.signal.aborted) {
        return;
      }
      if (!begun) {
        this.reveal(this.draft.problems().find(({level}) => level === "error")?.key ?? "");
      } else if (kind === "run" && this.tab !== "real") {
        this.showTab("results");
      }
    });
    this.draft.notify();
  }

  run() {
    // A field hands over what was typed when it loses the focus, and a button in the panel is about to go.
    byId("run").focus();
    return this.begin("run");
  }

  async rename() {
    const {draft} = this;
    const name = await askUser({title: "Name of this experiment", action: "Rename", value: draft.experiment.name});
    if (name) {
      await attempt("It could not be renamed", () => draft.send("PUT", draft.url(), {name}));
    }
  }

  /** @param {File} file */
  takeFile(file) {
    this.showTab("real");
    byId("tab-real").focus();
    addRecording(this, file);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const target = /** @type {HTMLElement} */ (event.target);
    if (!(event.ctrlKey || event.metaKey) || target.closest("dialog")) {
      return;
    }
    const key = event.key.toLowerCase();
    if (key === "enter") {
      event.preventDefault();
      event.stopPropagation();
      this.run();
    } else if ((key === "z" || key === "y") && !target.matches("textarea, input:not([type=checkbox], [type=radio])")) {
      event.preventDefault();
      this.draft.travel(key === "y" || event.shiftKey ? "redo" : "undo");
    }
  }

  destroy() {
    this.view?.destroy();
    this.unsubscribe();
    this.removal.abort();
  }
}
