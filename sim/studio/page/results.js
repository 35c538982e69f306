"use strict";
// The Results tab, and what it shares with the real worm's: the choice of a run, the replay and the features.

/** An element that shows what is asked of the server: only the latest of it, and only once. */
class LoadedArea {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    this.wanted = "";
    this.turn = 0;
    /** @type {Replay|null} */
    this.replay = null;
  }

  /**
   * @param {any} state Nothing is done while it stays the same.
   * @param {string[]} urls
   * @param {(answers: any[]) => void} present Fills the emptied element.
   */
  async show(state, urls, present) {
    const wanted = JSON.stringify([state, urls]);
    if (wanted === this.wanted) {
      return;
    }
    this.destroy();
    this.wanted = wanted;
    const {turn} = this;
    fill(this.element, h("p", {class: "empty muted"}, "Loading…"));
    try {
      const answers = urls.length > 0 ? await Promise.all(urls.map((url) => callServer("GET", url))) : [];
      if (turn === this.turn) {
        fill(this.element);
        present(answers);
      }
    } catch (error) {
      if (turn === this.turn) {
        fill(this.element, emptyMessage("This cannot be shown", /** @type {Error} */ (error).message));
      }
    }
  }

  /**
   * @param {string} title
   * @param {string} text
   * @param {...(Child|Child[])} actions
   */
  say(title, text, ...actions) {
    this.show([title, text], [], () => fill(this.element, emptyMessage(title, text, ...actions)));
  }

  /**
   * @param {any} state
   * @param {string} url
   */
  play(state, url) {
    this.show(state, [url], ([data]) => {
      this.replay = createReplay(this.element, data);
      // Two worms and their traces do not fit on a laptop, so these wait in their menu.
      const menu = this.replay?.controls.span;
      if (menu && data.runs.length > 1) {
        menu.selectedIndex = menu.length - 1;
        menu.dispatchEvent(new Event("change"));
      }
    });
  }

  /**
   * @param {any} state
   * @param {Record<string, string>} sources The address of each column, by its title.
   * @param {{state: string}} chosen
   * @param {RunGroup} [group] Has a column of its own, if it is of several runs.
   */
  measure(state, sources, chosen, group) {
    const runs = group?.runs.length ?? 0;
    const pooled = group && runs > 1 ? [{title: `All ${runs} worms`, rows: group.rows, omissions: [], runs}] : [];
    this.show([state, runs > 1], Object.values(sources), (answers) => fill(this.element, answers.length > 0 &&
      featurePanel([...Object.keys(sources).map((title, i) => ({title, ...answers[i]})), ...pooled], chosen)));
  }

  destroy() {
    ++this.turn;
    this.replay?.destroy();
    this.replay = null;
  }
}

/**
 * @param {string} title
 * @param {string} text
 * @param {...(Child|Child[])} actions
 */
function emptyMessage(title, text, ...actions) {
  return h("div", {class: "empty"}, h("h2", {}, title), h("p", {}, text), h("div", {class: "actions"}, ...actions));
}

/**
 * The run that the user chose, or else the first that worked. There is none while they are being replaced.
 * @param {ExperimentScreen} screen
 */
function chosenRun({draft: {experiment: {runs, job}}, chosen}) {
  if (isRunning(job)) {
    return undefined;
  }
  return runs.find(({name}) => name === chosen.run) ?? runs.find(({status}) => status === "ok") ?? runs[0];
}

/**
 * Keeps a menu of the runs in `host`, if there are several.
 * @param {HTMLElement} host
 * @param {ExperimentScreen} screen
 */
function showRunMenu(host, screen) {
  const {draft, chosen} = screen;
  const runs = chosenRun(screen) ? draft.experiment.runs : [];
  const failed = runs.filter(({status}) => status !== "ok").length;
  refill(host, runs, () => {
    const menu = h("select", {id: "run-menu", onchange: () => {
      chosen.run = menu.value;
      draft.notify();
    }}, runs.map(({name, status}) => (
      h("option", {value: name, selected: name === chosenRun(screen)?.name}, status !== "ok" && "Failed: ", name))));
    return runs.length > 1 && [h("label", {}, "Run", menu),
      failed > 0 && h("p", {class: "banner error"},
        `${failed} of ${runs.length} runs failed, and are in no mean or count. Choose one to see why.`)];
  });
}

/**
 * Says why there is no run to watch.
 * @param {LoadedArea} stage
 * @param {ExperimentScreen} screen
 */
function explainNoRun(stage, screen) {
  const run = chosenRun(screen);
  const {job} = screen.draft.experiment;
  if (run) {
    stage.say("This run failed", run.error, h("button", {onclick: () => screen.showTab("setup")}, "Go to Setup"));
  } else if (isRunning(job)) {
    stage.say("The simulation is running", "The replay will appear here. You can go on working meanwhile.");
  } else if (job?.kind === "run" && job.state === "failed") {
    stage.say("The run failed", "The reason is above. Change the settings, or undo your last change, and run again.",
      h("button", {onclick: () => screen.showTab("setup")}, "Go to Setup"));
  } else {
    const aim = screen.tab === "real" ? "see it beside the real one" : "watch it in 3D and to measure its gait";
    stage.say("No simulated worm yet", `Run the experiment to ${aim}.`,
      h("button", {class: "primary", onclick: () => screen.run()}, "Run the experiment"));
  }
}

/**
 * Lays out a stage with a column beside it, and calls `update` now and after each change.
 * @param {HTMLElement} panel
 * @param {ExperimentScreen} screen
 * @param {{above: HTMLElement[], below: HTMLElement[]}} side What stands above and below the features.
 * @param {(stage: LoadedArea, features: LoadedArea) => void} update
 * @returns {StudioView}
 */
function showWatching(panel, screen, {above, below}, update) {
  const [stage, features] = [new LoadedArea(h("div", {class: "watch-stage"})), new LoadedArea(h("div"))];
  const runMenu = h("div");
  const side = h("aside", {class: "watch-side"}, runMenu, above, features.element, below);
  fill(panel, h("div", {class: `watch ${screen.tab}-tab`}, stage.element, side));
  const refresh = () => {
    showRunMenu(runMenu, screen);
    update(stage, features);
    side.hidden = !side.textContent;
  };
  const unsubscribe = screen.draft.subscribe(refresh);
  refresh();
  return {destroy: () => {
    unsubscribe();
    [stage, features].forEach((area) => area.destroy());
  }};
}

/**
 * The means over the runs that share the chosen one's settings, or why there are none. They are asked for once.
 * @param {ExperimentScreen} screen
 * @returns {{group?: RunGroup, remark: string}}
 */
function chosenGroup(screen) {
  const {draft} = screen;
  if (screen.means?.ended !== draft.ended.run) {
    const means = screen.means = {ended: draft.ended.run, groups: [], remark: "Measuring all the runs…"};
    callServer("GET", draft.url("means")).then(({groups}) => Object.assign(means, {groups, remark: ""}),
      (error) => (means.remark = `The runs cannot be summed up. ${error.message}`)).then(() => draft.notify());
  }
  const group = screen.means.groups.find(({runs}) => runs.includes(chosenRun(screen)?.name ?? ""));
  const swept = Object.entries(group?.swept ?? {}).map(([key, value]) => `${key.replace("sweep.", "")} = ${value}`);
  return {group, remark: swept.length > 0 ? `Only the runs with ${swept.join(", ")}.` : screen.means.remark};
}

/**
 * @param {HTMLElement} panel
 * @param {ExperimentScreen} screen
 */
function showResults(panel, screen) {
  const {draft} = screen;
  const [offer, allPaths, outcome, tables] = [h("div"), h("p"), h("div"), h("div")];
  const record = (/** @type {string[]} */ keys) => {
    draft.set(Object.fromEntries(keys.map((key) => [key, true])));
    screen.run();
  };
  return showWatching(panel, screen, {above: [outcome], below: [tables, allPaths, offer]}, (stage, features) => {
    const run = chosenRun(screen);
    const watchable = run?.status === "ok";
    if (watchable) {
      stage.play(draft.ended.run, draft.url("runs", run.name, "view"));
    } else {
      explainNoRun(stage, screen);
    }
    const {group, remark} = watchable ? chosenGroup(screen) : {group: undefined, remark: ""};
    const isBatch = draft.experiment.runs.length > 1;
    panel.firstElementChild?.classList.toggle("batch", isBatch);
    features.measure(draft.ended.run, watchable ? {"This worm": draft.url("runs", run.name, "features")} : {},
      screen.chosen, group);
    refill(outcome, [group, remark], () => (
      [isBatch && remark && h("p", {class: "muted"}, remark), group && outcomeLines(group)]));
    refill(tables, [watchable, isBatch], () => watchable && tableButtons(draft));
    const count = watchable ? draft.paths().length : 0;
    refill(allPaths, count, () => count > 1 &&
      h("button", {class: "link", onclick: () => screen.showTab("plate")}, `See all ${count} paths on the plate`));
    const traces = draft.neurons().length > 0 ? ["neurons", "muscles", "stimuli"] : ["muscles"];
    const missing = watchable ? traces.filter((name) => !draft.get(`record.${name}`)) : [];
    refill(offer, missing, () => missing.length > 0 && [h("h2", {}, "Traces"),
      h("p", {}, `Not recorded: ${missing.join(", ")}.`),
      h("button", {id: "record", onclick: () => record(missing.map((name) => `record.${name}`))},
        "Record them and run again")]);
  });
}
