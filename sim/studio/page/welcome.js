"use strict";
// The screens without an open experiment: where a new one starts, and where a damaged one ends.

/** @type {Record<string, string>} Any other preset goes by its own name. */
const presetTitles = {
  "touch-front": "Touch on the head", "touch-rear": "Touch on the tail", "tap": "Tap on the plate",
  "touch-circuit": "Untouched control", "chemotaxis": "Finding food", "repellent": "Avoiding a repellent",
  "thermotaxis": "Seeking a temperature", "omega-turn": "Omega turn", "schedule": "A sequence of moves",
  "posts": "Among posts", "proprioceptive-agar": "Crawling by feel, on agar", "proprioceptive-water": "Swimming",
  "wild-type-forward": "Wild type, forward", "wild-type-reverse": "Wild type, backward",
  "forward": "The published model, forward", "reverse": "The published model, backward",
  "forward-2010": "The model of 2010", "paper-fit-forward": "At the published speed, forward",
  "paper-fit-reverse": "At the published speed, backward",
  "elegansbot-agar": "ElegansBot on agar", "elegansbot-water": "ElegansBot in water",
  "mass-spring": "A body of springs", "fem-muscles": "An elastic body with muscles",
  "modal": "An elastic body, pulsed", "modal-quadrature": "An elastic body with a wave",
};

/** @type {[string, (preset: StudioPreset) => boolean][]} A preset stands under the first question that it fits. */
const presetQuestions = [
  ["How does a worm respond to touch, food or warmth, and which neurons does it need?",
    ({controller}) => controller === "network"],
  ["How does it crawl, back up and turn?",
    ({name, controller}) => name.startsWith("wild-type") || (controller === "schedule" && name !== "posts")],
  ["How do water and obstacles change its gait?",
    ({name, controller}) => controller === "proprioceptive" || name === "posts"],
  ["What do the published models do?", ({engine}) => engine === "ode" || engine === "planar"],
  ["How does a soft body deform? These take longer to run.", () => true],
];

/** @param {string} name */
function presetTitle(name) {
  return presetTitles[name] ?? name;
}

/**
 * A description without its pointers into the source tree, which a user of the studio may not have.
 * @param {string} description
 */
function withoutSources(description) {
  return description.replace(/[;.] (Made by )?(docs|tools)\/.*$/, ".")
    .replace(/([\w-]+)\.json/g, (_, name) => `“${presetTitle(name)}”`);
}

/** @param {Studio} studio */
function presetGroups(studio) {
  const rank = (/** @type {StudioPreset} */ {name}) => Object.keys(presetTitles).indexOf(name) + 1 || 1000;
  const presets = [...studio.start.presets].sort((first, second) => rank(first) - rank(second));
  const card = (/** @type {StudioPreset} */ {name, description}) => h("button", {
    "data-preset": name, title: `The preset ${name}`,
    onclick: () => attempt("The experiment could not be made", () => studio.create(presetTitle(name), {preset: name})),
  }, h("strong", {}, presetTitle(name)), h("span", {}, withoutSources(description)));
  return presetQuestions.map(([question], index) => {
    const members = presets.filter((preset) => presetQuestions.findIndex(([, fits]) => fits(preset)) === index);
    return members.length > 0 &&
      h("section", {}, h("h2", {}, question), h("div", {class: "presets"}, members.map(card)));
  });
}

/**
 * @param {Studio} studio
 * @returns {StudioView}
 */
function showWelcome(studio) {
  const takeFile = (/** @type {File} */ file) => attempt(`${file.name} could not be opened`, async () => {
    if (/\.(csv|wcon)(\.\w+)?$/i.test(file.name)) {
      throw new Error("It looks like a recording. Start an experiment first, and then drop it on that.");
    }
    const config = await (await readUpload(file, studio.start)).text();
    await studio.create(file.name.replace(/(?<=.)(\.config)?\.json$/i, ""), {config});
  });
  fill(byId("screen"), h("div", {class: "welcome"},
    h("h1", {tabindex: -1}, "What would you like to ask a worm?"),
    h("p", {}, "Choose a starting point. Each is ready to run, and you can then change the plate, the neurons and " +
      "the body, and watch what the simulated worm does."),
    h("div", {class: "actions muted"}, "Did someone send you an experiment? Drop its config file here, or",
      fileButton("import", "Open a config file…", takeFile)),
    presetGroups(studio)));
  return {destroy: () => {}, takeFile};
}

/**
 * @param {Studio} studio
 * @param {ListedExperiment} listed
 * @returns {StudioView}
 */
function showDamaged(studio, listed) {
  fill(byId("screen"), h("div", {class: "empty"},
    h("h1", {tabindex: -1}, `“${listed.name || listed.id}” cannot be opened`), h("p", {}, listed.error),
    h("p", {class: "muted"}, "Mend that file and reload this page, or delete the experiment."),
    h("button", {onclick: () => studio.remove(listed)}, "Delete…")));
  return {destroy: () => {}};
}
