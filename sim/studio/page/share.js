"use strict";
// The Share tab: the files that take an experiment out of the studio.

/**
 * Fetched first, so that a refusal is shown and not saved under the file's name.
 * @param {ExperimentDraft} draft
 * @param {string} url
 * @param {string} name
 */
function saveDownload(draft, url, name) {
  return attempt(`${name} could not be made`, async () => {
    await draft.afterSaving();
    const href = URL.createObjectURL(await (await askServer("GET", url)).blob());
    h("a", {href, download: name}).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
}

/** @param {ExperimentDraft} draft */
function tableButtons(draft) {
  const button = (/** @type {string} */ name, /** @type {string} */ label) => h("button", {
    id: `save-${name}`,
    onclick: () => saveDownload(draft, draft.url(`${name}.csv`), `${draft.experiment.id}-${name}.csv`),
  }, label);
  return h("div", {class: "actions"}, button("summary", "Each worm's features (CSV)"),
    draft.experiment.runs.length > 1 && button("means", "Means and SDs (CSV)"));
}

/** @param {ExperimentScreen} screen */
function shareConfig({draft}) {
  const {id, stale, runs} = draft.experiment;
  const onclick = () => saveDownload(draft, draft.url("config"), `${id}.json`);
  return [h("h2", {}, "Let someone repeat it"),
    h("p", {}, "The config file holds every setting. A colleague can drop it on their studio's first screen, or run " +
      "the command below, and gets the same skeleton files, byte for byte."),
    stale && runs.length > 0 && h("p", {}, "It has the settings as they are now, not those of the older results."),
    draft.hasErrors() && h("p", {}, "Mind the error above: unless it is a limit of the studio, the command fails too."),
    h("button", {id: "save-config", class: "primary", onclick}, "Download the config"),
    h("pre", {}, h("code", {id: "command"}, `wormsim run ${id}.json -o results`))];
}

/** @param {ExperimentScreen} screen */
function shareRun(screen) {
  const {draft} = screen;
  const [run, recording] = [chosenRun(screen), chosenRecording(screen)];
  if (run?.status !== "ok") {
    return h("section", {}, h("h2", {}, "Show it, or analyse it"), h("p", {class: "muted"},
      run ? "This run failed, so there is no replay or skeleton file of it." :
        "After a run, its replay and its skeleton file can be downloaded here."));
  }
  const button = (/** @type {string} */ id, /** @type {string} */ label, /** @type {string} */ route, ending = "") => (
    h("button", {id, onclick: () => saveDownload(draft, `${draft.url("runs", run.name)}/${route}`, run.name + ending)},
      label));
  return [
    h("section", {}, h("h2", {}, "Show it"),
      h("p", {}, "One page with the 3D replay and its traces. It opens in a browser, without WormGait or a network."),
      h("div", {class: "actions"}, button("save-page", "Download the page", "page", ".html"),
        recording && button("save-pair", `The same, beside ${recording.name}`,
          `page?beside=${encodeURIComponent(recording.id)}`, "-beside-real.html"))),
    h("section", {}, h("h2", {}, "Analyse it"),
      h("p", {}, "The worm's midline in every frame, as a table for wormanalyzer, R, Python or a spreadsheet."),
      h("p", {}, button("save-skeleton", "Download the skeleton file", "skeleton", ".skel.csv")),
      h("p", {}, "All the features, of every run."), tableButtons(draft))];
}

/**
 * @param {HTMLElement} panel
 * @param {ExperimentScreen} screen
 * @returns {StudioView}
 */
function showShare(panel, screen) {
  const {draft} = screen;
  const [config, runMenu, files] = [h("section"), h("div"), h("div")];
  fill(panel, h("div", {class: "share"}, config, runMenu, files,
    h("p", {class: "muted"}, "All of this experiment's files are in ", h("code", {}, draft.experiment.folder))));
  const update = () => {
    refill(config, [draft.experiment.stale, draft.hasErrors()], () => shareConfig(screen));
    showRunMenu(runMenu, screen);
    refill(files, [chosenRun(screen), chosenRecording(screen), draft.experiment.runs.length], () => shareRun(screen));
  };
  update();
  return {destroy: draft.subscribe(update)};
}
