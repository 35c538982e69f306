"use strict";
// The Real worm tab: a recording beside the simulation, their comparison, and a fit to it.

const fittablePreset = "wild-type-forward";

/**
 * @param {ExperimentScreen} screen
 * @param {File} file
 */
async function addRecording({draft, chosen, studio}, file) {
  chosen.uploading = file.name;
  draft.notify();
  await attempt(`${file.name} could not be added`, async () => {
    const bytes = await readUpload(file, studio.start);
    const known = draft.experiment.recordings.map(({id}) => id);
    await draft.send("POST", `${draft.url("recordings")}?name=${encodeURIComponent(file.name)}`, bytes);
    chosen.recording = draft.experiment.recordings.find(({id}) => !known.includes(id))?.id ?? chosen.recording;
  });
  chosen.uploading = "";
  draft.notify();
}

/**
 * @param {ExperimentScreen} screen
 * @returns {Experiment["recordings"][0]|undefined}
 */
function chosenRecording({draft: {experiment: {recordings}}, chosen}) {
  return recordings.find(({id}) => id === chosen.recording) ?? recordings[0];
}

class RealWormTab {
  /**
   * @param {HTMLElement} panel
   * @param {ExperimentScreen} screen
   */
  constructor(panel, screen) {
    this.screen = screen;
    this.draft = screen.draft;
    this.hosts = {recording: h("div"), compare: h("div"), fit: h("div")};
    /** @type {""|"compare"|"fit"} The report that stands in the replay's place. */
    this.report = "";
    this.seenEnded = {...this.draft.ended};
    const {recording, compare, fit} = this.hosts;
    this.view = showWatching(panel, screen, {above: [recording, compare, fit], below: []}, (stage, features) => (
      this.update(stage, features)));
  }

  /**
   * @param {LoadedArea} stage
   * @param {LoadedArea} features
   */
  update(stage, features) {
    const {draft, screen, hosts} = this;
    const {recordings, comparison, fit, job} = draft.experiment;
    const [recording, run] = [chosenRecording(screen), chosenRun(screen)];
    const has = {compare: Boolean(comparison) && comparison?.recording === recording?.id,
      fit: Boolean(fit) && fit?.recording === recording?.id};
    if ((job?.kind === "compare" || job?.kind === "fit") && draft.ended[job.kind] !== this.seenEnded[job.kind]) {
      this.report = job.state === "done" ? job.kind : "";
    }
    this.seenEnded = {...draft.ended};
    const busy = isUnderWay(job);
    this.report = this.report && has[this.report] && !busy ? this.report : "";
    const simulated = run?.status === "ok" ? run.name : "";
    this.showStage(stage, recording?.id, simulated);
    features.measure(draft.ended.run, recording ? {
      ...simulated ? {Simulated: draft.url("runs", simulated, "features")} : {},
      Real: draft.url("recordings", recording.id, "features"),
    } : {}, screen.chosen);
    const canCompare = !busy && draft.experiment.runs.some(({status}) => status === "ok");
    const canFit = ["stepped_cpg", "smooth_wave"].includes(draft.get("controller.type")) &&
      ["ode", "planar"].includes(draft.get("engine"));
    refill(hosts.recording, [recordings, recording], () => recording && this.recordingControls(recording));
    refill(hosts.compare, [recording, canCompare, has.compare], () => (
      recording && this.compareControls(recording.id, canCompare, has.compare)));
    refill(hosts.fit, [recording, canFit, busy, fit], () => recording && [
      canFit ? this.fitControls(recording.id, busy) : this.fitAdvice(), has.fit ? this.fitResult(recording.name) : []]);
  }

  /**
   * @param {LoadedArea} stage
   * @param {string|undefined} recording
   * @param {string} simulated
   */
  showStage(stage, recording, simulated) {
    const {draft, screen, report} = this;
    if (screen.chosen.uploading) {
      stage.say("Reading the recording…", screen.chosen.uploading);
    } else if (!recording) {
      stage.say("Put a real worm beside the simulated one",
        "Drop a skeleton file (.skel.csv) or a WCON file here. You can then watch the two together, compare their " +
        "gaits, and fit the model to the animal. If you have a video, “wormanalyzer track” makes the skeleton file.",
        fileButton("upload", "Choose a file…", (file) => screen.takeFile(file)));
    } else if (report) {
      const url = draft.url(report === "fit" ? "fit" : "comparison", "report");
      stage.show([url, draft.ended], [], () => fill(stage.element, h("div", {class: "report"},
        h("div", {class: "actions"}, h("button", {id: "back", onclick: () => this.open("")}, "← Back to the worms"),
          h("a", {href: url, target: "_blank", rel: "noopener"}, "Open this report in a new tab")),
        h("iframe", {src: url, title: report === "fit" ? "Report of the fit" : "Report of the comparison",
          onload: (/** @type {any} */ event) => screen.studio.acceptDrops(event.target.contentWindow)}))));
    } else if (simulated) {
      stage.play(draft.ended.run, `${draft.url("runs", simulated, "view")}?beside=${encodeURIComponent(recording)}`);
    } else {
      explainNoRun(stage, screen);
    }
  }

  /** @param {""|"compare"|"fit"} report */
  open(report) {
    if (!report) {
      byId(`${this.report}-report`).focus();
    }
    this.report = report;
    this.draft.notify();
  }

  /** @param {Experiment["recordings"][0]} recording */
  recordingControls(recording) {
    const {draft, screen} = this;
    const menu = h("select", {id: "recording-menu", onchange: () => {
      screen.chosen.recording = menu.value;
      draft.notify();
    }}, draft.experiment.recordings.map(({id, name}) => h("option", {value: id, selected: id === recording.id}, name)));
    const remove = async () => {
      const text = "The studio's copy is removed. Your own file is not touched.";
      if (await askUser({title: `Remove “${recording.name}”?`, text, action: "Remove"}) !== null) {
        await attempt("It could not be removed", () => draft.send("DELETE", draft.url("recordings", recording.id)));
      }
    };
    return [h("label", {}, "Real worm", menu), h("div", {class: "actions"},
      fileButton("upload", "Add another…", (file) => screen.takeFile(file)),
      h("button", {id: "remove-recording", onclick: remove}, "Remove")), h("p", {class: "muted"}, recording.summary)];
  }

  /**
   * @param {string} recording
   * @param {boolean} possible
   * @param {boolean} hasReport
   */
  compareControls(recording, possible, hasReport) {
    const onclick = () => (possible || isUnderWay(this.draft.experiment.job) ?
      this.screen.begin("compare", {recording}) : showFailure("There is nothing to compare yet", "Press Run first."));
    return h("div", {class: "actions"},
      h("button", {id: "compare", "aria-disabled": !possible, onclick}, "Compare with the runs"),
      hasReport && h("button", {id: "compare-report", onclick: () => this.open("compare")}, "Show it"));
  }

  /**
   * @param {string} recording
   * @param {boolean} busy
   */
  fitControls(recording, busy) {
    const button = (/** @type {string} */ state, /** @type {string} */ label) => h("button", {
      id: `fit-${state}`, "aria-disabled": busy, onclick: () => this.screen.begin("fit", {recording, state}),
    }, label);
    return [h("div", {class: "actions"}, button("forward", "Fit forward gait"), button("reverse", "Fit backward gait")),
      h("p", {class: "muted"}, "A fit tunes a copy of the model to move like this worm.")];
  }

  fitAdvice() {
    const {draft, screen: {studio}} = this;
    const title = presetTitle(fittablePreset);
    const onclick = () => attempt("The experiment could not be made", () => (
      studio.create(title, {preset: fittablePreset, recordings_of: draft.experiment.id}, {tab: "real"})));
    return h("p", {class: "muted"}, "This experiment cannot be fitted: that needs a steady wave on a rigid body. ",
      h("button", {id: "start-fittable", class: "link", onclick}, `Start from “${title}”`));
  }

  /** @param {string} name Of the recording. */
  fitResult(name) {
    const {draft, screen: {studio}} = this;
    const adopt = () => attempt("The experiment could not be made", async () => {
      const {settings} = await callServer("GET", draft.url("fit", "settings"));
      await studio.create(`Fitted to ${name.replace(/(\.skel)?\.(csv|wcon)(\.zip)?$/i, "")}`,
        {copy: draft.experiment.id}, {settings, tab: "real"});
    });
    const {fit} = draft.experiment;
    const caution = "This fit started from older settings. An experiment made from it has those, not your changes.";
    return [h("p", {}, fit?.summary.split("\n")[0]), fit?.stale && h("p", {class: "banner"}, caution),
      h("div", {class: "actions"},
        h("button", {id: "fit-report", onclick: () => this.open("fit")}, "Show the fit"),
        h("button", {id: "adopt-fit", class: "primary", onclick: adopt}, "New experiment from this fit")),
      h("p", {class: "muted"}, "The simulated worm of this experiment is still the one before the fit.")];
  }
}

/**
 * @param {HTMLElement} panel
 * @param {ExperimentScreen} screen
 */
function showRealWorm(panel, screen) {
  return new RealWormTab(panel, screen).view;
}
