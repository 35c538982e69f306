"use strict";
// The whole page: the list of experiments, and the screen that the address names.

/** @typedef {{destroy: () => void, takeFile?: (file: File) => void, reveal?: (key: string) => void}} StudioView */

const busyPollMs = 300;
const idlePollMs = 5000;

/**
 * @param {string} id
 * @param {string} tab
 */
function addressOf(id, tab) {
  return `#${new URLSearchParams({experiment: id, tab})}`;
}

/** @param {ListedExperiment} listed */
function experimentState({job, run_count: runs, error}) {
  if (error) {
    return "Cannot be opened";
  }
  if (job && job.state !== "done" && job.state !== "cancelled") {
    return jobWords(job);
  }
  return runs ? `${runs} ${runs === 1 ? "run" : "runs"}` : "Not run yet";
}

class Studio {
  /** @param {StudioStart} start */
  constructor(start) {
    this.start = start;
    /** @type {ListedExperiment[]} */
    this.listed = [];
    /** @type {StudioView|null} */
    this.view = null;
    /** @type {ExperimentDraft|null} */
    this.draft = null;
    /** Counts of requests, by which an answer that a later one has overtaken is dropped. */
    this.latest = {list: 0, screen: 0};
    this.listedAt = 0;
    this.creating = false;
  }

  async begin() {
    showText(byId("workspace"), `Saved in ${this.start.workspace}`);
    byId("skip").addEventListener("click", () => this.focusScreen());
    window.addEventListener("hashchange", () => this.navigate().then(() => this.focusScreen()));
    window.addEventListener("beforeunload", (event) => this.beforeLeaving(event));
    this.acceptDrops(window);
    await this.navigate();
    this.watch();
  }

  focusScreen() {
    byId("screen").querySelector("h1")?.focus();
  }

  /** @param {Event} event */
  beforeLeaving(event) {
    if (this.draft?.hasUnsent || this.draft?.saving) {
      this.draft.saveQuietly();
      event.preventDefault();
    }
  }

  /**
   * Anywhere, since a file that missed its place would replace the studio in the browser.
   * @param {Window} area The page, or a frame in it.
   */
  acceptDrops(area) {
    for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
      area.addEventListener(name, (event) => {
        if (event.dataTransfer?.types.includes("Files")) {
          event.preventDefault();
          document.body.classList.toggle("dropping", name === "dragover");
          // A frame's own file could not be read once the frame has gone.
          const files = [...name === "drop" ? event.dataTransfer.files : []].map((file) => new File([file], file.name));
          files.forEach((file) => this.view?.takeFile?.(file));
        }
      });
    }
  }

  /** Follows jobs, notices a lost server, and saves what waited for its return. */
  async watch() {
    const {draft} = this;
    const job = () => draft?.experiment.job ?? null;
    try {
      if (byId("lost").hidden && isUnderWay(job())) {
        await draft?.poll();
      }
      const isWaiting = this.listed.some((other) => isUnderWay(other.job));
      if (performance.now() - this.listedAt > (isWaiting ? 1000 : idlePollMs)) {
        await this.loadList();
        const listed = this.listed.find(({id}) => id === draft?.experiment.id);
        if (listed && (draft?.saveFailed || isUnderWay(listed.job) !== isUnderWay(job()))) {
          await draft?.poll();
        }
      }
    } catch (error) {
      if (!(error instanceof ServerLost) && draft === this.draft && !byId("notice").hasChildNodes()) {
        showFailure("The studio cannot keep up to date", error);
      }
    }
    setTimeout(() => this.watch(), busyPollMs);
  }

  async loadList() {
    const turn = ++this.latest.list;
    this.listedAt = performance.now();
    const listed = await callServer("GET", "api/experiments");
    if (turn === this.latest.list) {
      this.listed = listed;
      this.showList();
    }
    return /** @type {ListedExperiment[]} */ (listed);
  }

  showList() {
    const open = this.draft?.experiment;
    const rows = this.listed.map((listed) => (
      listed.id === open?.id ? {...listed, ...open, run_count: open.runs.length} : listed)).map((row) => (
      {id: row.id, name: row.name || row.id, state: experimentState(row),
        failed: Boolean(row.error) || row.job?.state === "failed"}));
    // The links outlive a change of progress, or a click on one could be lost.
    refill(byId("experiments"), [rows.map(({id, name}) => [id, name]), open?.id], () => rows.map(({id, name}) => (
      h("li", {}, h("a", {id: `open-${id}`, href: addressOf(id, ""), title: name,
        "aria-current": id === open?.id ? "page" : null}, h("span", {}, name), h("small"))))));
    byId("experiments").querySelectorAll("small").forEach((label, i) => {
      showText(label, rows[i].state);
      label.classList.toggle("failed", rows[i].failed);
    });
  }

  /** Shows what the address names. */
  navigate() {
    const turn = ++this.latest.screen;
    const address = new URLSearchParams(location.hash.slice(1));
    return attempt("That could not be opened", async () => {
      const id = address.get("experiment");
      const open = this.draft;
      if (open && !await this.mayLeave(open)) {
        history.replaceState(null, "", addressOf(open.experiment.id, ""));
        return;
      }
      const listed = (await this.loadList()).find((other) => other.id === id);
      const draft = listed && !listed.error ? await this.loadDraft(listed.id) : null;
      if (turn !== this.latest.screen) {
        return;
      }
      this.view?.destroy();
      this.draft = draft;
      document.title = "WormGait studio";
      if (draft) {
        this.view = new ExperimentScreen(this, draft, address.get("tab"));
      } else {
        this.view = listed ? showDamaged(this, listed) : showWelcome(this);
      }
      this.showList();
      if (id && !listed) {
        throw new Error("This workspace has no such experiment. It may have been deleted.");
      }
    });
  }

  /** @param {ExperimentDraft} draft */
  async mayLeave(draft) {
    try {
      await draft.afterSaving();
      return true;
    } catch (error) {
      const text = /** @type {Error} */ (error).message;
      return !(error instanceof ServerLost) &&
        await askUser({title: "Your last change is not saved", text, action: "Leave without it"}) !== null;
    }
  }

  /** @param {string} id */
  async loadDraft(id) {
    if (this.draft?.experiment.id === id) {
      return this.draft;
    }
    /** @type {Experiment} */
    const experiment = await callServer("GET", experimentUrl(id));
    const hasPreset = this.start.presets.some(({name}) => name === experiment.preset);
    const original = hasPreset ? await fetchPreset(experiment.preset) : experiment.settings;
    const draft = new ExperimentDraft(this.start, experiment, original);
    draft.subscribe(() => this.showList());
    draft.loadPaths();
    return draft;
  }

  /**
   * Makes an experiment and opens it. A double click makes only one.
   * @param {string} name A number is added if it is taken.
   * @param {{preset: string, recordings_of?: string}|{copy: string}|{config: string}} source
   * @param {{settings?: StudioSettings, tab?: string}} extras What to change in it, and where to open it.
   */
  async create(name, source, {settings, tab = "setup"} = {}) {
    if (this.creating) {
      return;
    }
    this.creating = true;
    try {
      const stem = [...name].slice(0, 60).join("");
      let free = stem;
      for (let number = 2; this.listed.some((other) => other.name === free); ++number) {
        free = `${stem} ${number}`;
      }
      await this.draft?.afterSaving();
      const {id} = await callServer("POST", "api/experiments", {name: free, ...source});
      if (settings) {
        await callServer("PUT", experimentUrl(id), {settings});
      }
      await this.go(addressOf(id, tab));
    } finally {
      this.creating = false;
    }
  }

  /** @param {string} address */
  async go(address) {
    history.pushState(null, "", address);
    await this.navigate();
    this.focusScreen();
  }

  /** @param {{id: string, name: string, job: StudioJob|null}} experiment */
  async remove({id, name, job}) {
    if (isUnderWay(job)) {
      showFailure("It cannot be deleted while it is at work", "Press Cancel first, or wait.");
      return;
    }
    const text = "Its settings, results and recordings are moved to the trash folder of the workspace.";
    if (await askUser({title: `Delete “${name || id}”?`, text, action: "Delete"}) !== null) {
      await attempt("It could not be deleted", async () => {
        await this.draft?.afterSaving();
        await callServer("DELETE", experimentUrl(id));
        await this.go("#");
      });
    }
  }
}
