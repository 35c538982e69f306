"use strict";
// The plain choices of body, controller and medium. Muscles, waves and friction are tuned to each other, so a choice
// brings them along from the preset that was made for it.

/** @typedef {{body: string, controller: string, medium: string}} Combination */

/** @type {Record<keyof Combination, Record<string, string[]>>} A name and a line of help for each option. */
const plainChoices = {
  body: {
    planar: ["Rigid, flat", "25 rigid segments in the plane. By far the fastest to run."],
    ode: ["Rigid, 3D", "25 rigid segments in 3D. The only body that meets posts and walls."],
    mass_spring: ["Soft, springs", "Rings of springs, joined by muscles. Slow to run."],
    modal_fem: ["Soft, solid", "An elastic solid with a cuticle. The slowest: begin with one worm and a few seconds."],
  },
  controller: {
    stepped_cpg: ["Stepped wave", "A rhythm that is handed from joint to joint. It senses nothing."],
    smooth_wave: ["Smooth wave", "A wave that travels evenly along the body. It senses nothing."],
    schedule: ["Schedule", "Crawls, pauses, reverses and turns at times that you set on the timeline."],
    network: ["Neural circuit", "Neurons that sense touch, food and warmth, and decide where to go."],
    proprioceptive: [
      "Proprioception",
      "Motor neurons that feel the body's bend. It crawls or swims, as the medium decides.",
    ],
    external: ["Your own program", "A program of yours drives the muscles."],
    none: ["None", "This body is driven by the forces of its natural modes."],
  },
  medium: {
    plate: ["Plate", "A film of water presses the worm to the plate, and friction holds it."],
    agar: ["Agar, as drag", "Drag in proportion to speed, as on agar."],
    water: ["Water", "The worm swims."],
    blend: ["Thick liquid", "Between water and agar, by Medium › Agar share below."],
  },
};

/** Settings that are tuned together. The worm's length is the user's. */
const tunedPrefixes = [
  "body.mass",
  "body.segment",
  "body.torque",
  "muscle.",
  "joint.",
  "medium.",
  "step_s",
  "variation",
  "record.mesh",
  "modal_fem.drive",
  "modal_fem.relaxation_s",
  "controller.forward",
  "controller.reverse",
  "controller.turn",
  "controller.drive",
  "controller.proprioceptive",
  "controller.head_lift",
];

/** @param {Draft} draft @returns {Combination} */
function combinationOf(draft) {
  const share = draft.get("medium.agar_share");
  const liquid = share === 1 ? "agar" : share === 0 ? "water" : "blend";
  return {
    body: draft.get("engine"),
    controller: controllerInUse((key) => draft.get(key)),
    medium: draft.get("medium.law") === "coulomb" ? "plate" : liquid,
  };
}

/** @param {string} body */
function isSoftBody(body) {
  return body === "mass_spring" || body === "modal_fem";
}

/**
 * Why one part cannot be changed to `value`; empty if it can.
 * @param {Draft} draft
 * @param {keyof Combination} part
 * @param {string} value
 */
function whyNotChosen(draft, part, value) {
  const {body, controller, medium} = /** @type {Combination} */ ({...combinationOf(draft), [part]: value});
  const first = (/** @type {string} */ other) => `Choose another ${other} first.`;
  if (value === "external") {
    return "The studio never starts a program. Export the config, and use wormsim run --program.";
  }
  if (isSoftBody(body) && controller === "proprioceptive") {
    return `Proprioception is tuned to a rigid body. ${first(part === "body" ? "controller" : "body")}`;
  }
  if (isSoftBody(body) && medium !== "plate" && part !== "controller" && value !== "plate") {
    return `A soft body knows only the plate's friction. ${first(part === "body" ? "medium" : "body")}`;
  }
  if (value === "plate" && controller === "proprioceptive") {
    return `Proprioception's muscles are too weak for the plate's friction. ${first("controller")}`;
  }
  if (part !== "body") {
    return "";
  }
  if (body !== "ode" && draft.get("environment.posts").length + draft.get("environment.walls").length > 0) {
    return "Only the rigid 3D body meets posts and walls. Remove them on the Plate tab first.";
  }
  if (isSoftBody(body) && draft.get("environment.plate_radius_um") > 0) {
    return "A soft body cannot meet the plate's edge. Remove the edge on the Plate tab first.";
  }
  if (body === "planar" && treatsSidesApart(draft)) {
    return "The flat body cannot follow left and right muscles that differ. Make them alike on the Circuit tab first.";
  }
  return "";
}

/**
 * The preset whose mechanics suit a combination.
 * @param {Combination} combination
 * @param {string} direction
 */
function tuningPreset({body, controller, medium}, direction) {
  if (body === "mass_spring") {
    return "mass-spring";
  }
  if (body === "modal_fem") {
    return controller === "none" ? "modal" : "fem-muscles";
  }
  if (controller === "proprioceptive") {
    return "proprioceptive-agar";
  }
  if (medium === "water") {
    return "elegansbot-water";
  }
  if (controller === "schedule" || controller === "network") {
    return "schedule";
  }
  if (medium !== "plate") {
    return "elegansbot-agar";
  }
  return controller === "stepped_cpg" ? direction : `wild-type-${direction}`;
}

/**
 * A preset's mechanics, completed for the controllers that it does not use itself.
 * @param {Draft} draft
 * @param {string} name
 */
async function tunedSettings(draft, name) {
  const preset = await draft.loadPreset(name);
  const isTuned = (/** @type {string} */ key) => tunedPrefixes.some((prefix) => key.startsWith(prefix));
  const tuned = Object.fromEntries(Object.entries(preset).filter(([key]) => isTuned(key)));
  if (name.startsWith("elegansbot")) {
    const joints = Math.round(25 * tuned["controller.forward.wavelength_bl"]);
    tuned["controller.forward.wavelength_joints"] = joints;
    tuned["controller.forward.update_interval_s"] = snapTo(
      1 / (joints * tuned["controller.forward.frequency_hz"]),
      0.001,
    );
    for (const key of Object.keys(tuned).filter((one) => one.startsWith("controller.forward."))) {
      tuned[key.replace("forward", "reverse")] = tuned[key];
    }
  }
  // With the rigid body's activation a soft one hardly turns (docs/circuits.md).
  if (isSoftBody(preset.engine)) {
    tuned["controller.turn.activation"] = 0.75;
  }
  // A swimmer's strokes would fall between the frames that suit a crawl.
  tuned.sample_hz = Math.max(draft.get("sample_hz"), preset.sample_hz);
  return tuned;
}

/**
 * The circuit, with what it lacks of the chemotaxis preset's, which has every sense.
 * @param {Draft} draft
 * @returns {Promise<Changes>}
 */
async function sensingCircuit(draft) {
  const preset = await draft.loadPreset("chemotaxis");
  const identity = (/** @type {any} */ item) =>
    ["name", "from", "to", "neuron", "sense", "command"]
      .map((end) => item[end])
      .join()
      .toLowerCase();
  return Object.fromEntries(
    ["neurons", "synapses", "gap_junctions", "sensors", "outputs"].map((list) => {
      const own = draft.get(networkKey + list);
      const known = new Set(own.map(identity));
      return [
        networkKey + list,
        [...own, ...preset[networkKey + list].filter((/** @type {any} */ item) => !known.has(identity(item)))],
      ];
    }),
  );
}

/**
 * What a controller needs before it can do anything.
 * @param {Draft} draft
 * @param {string} controller
 * @param {string[]} said
 */
async function controllerNeeds(draft, controller, said) {
  const /** @type {Changes} */ changes = {"controller.type": controller};
  if (controller === "network" || controller === "proprioceptive") {
    changes["record.neurons"] = true;
  }
  if (controller === "network" && draft.get(`${networkKey}outputs`).length === 0) {
    Object.assign(changes, await sensingCircuit(draft), {"record.stimuli": true});
    said.push("The circuit is that of the preset chemotaxis.");
  }
  if (controller === "schedule" && draft.get("controller.schedule").length === 0) {
    changes["controller.schedule"] = (await draft.loadPreset("schedule"))["controller.schedule"];
    said.push("An example schedule is on the timeline of the Plate tab.");
  }
  return changes;
}

/**
 * The settings that a choice leads to, and sentences on them.
 * @param {Draft} draft
 * @param {keyof Combination} part
 * @param {string} value
 */
async function planChoice(draft, part, value) {
  const before = combinationOf(draft);
  const after = {...before, [part]: value};
  const said = [`The ${part} is now “${plainChoices[part][value][0]}”.`];
  if (after.controller === "none" && after.body !== "modal_fem") {
    after.controller = "smooth_wave";
  }
  if (after.controller === "proprioceptive" && after.medium === "plate") {
    after.medium = "agar";
    said.push("The medium is now agar, since this controller's muscles are too weak for the plate's friction.");
  }
  const [oldTuning, tuning] = [before, after].map((one) => tuningPreset(one, draft.get("controller.direction")));
  const tuned = tuning === oldTuning ? {} : await tunedSettings(draft, tuning);
  const needs = after.controller === before.controller ? {} : await controllerNeeds(draft, after.controller, said);
  const /** @type {Changes} */ changes = {engine: after.body, ...tuned, ...needs};
  if (tuning !== oldTuning) {
    said.push(`Its mechanics, wave and time step come from the preset ${tuning}.`);
    if (["schedule", "network"].includes(after.controller) && tuning !== "schedule") {
      said.push("Turns and steering were tuned for a rigid worm that crawls, so they may differ here.");
    }
  }
  if (isSoftBody(after.body) && !isSoftBody(before.body) && draft.get("runs") > 1) {
    changes.runs = 1;
    said.push(`There is now one worm instead of ${draft.get("runs")}, since a soft body is slow.`);
  }
  changes["medium.law"] = after.medium === "plate" ? "coulomb" : "viscous";
  changes["medium.agar_share"] = {agar: 1, water: 0}[after.medium] ?? draft.get("medium.agar_share");
  if (after.body === "planar" || after.medium !== "plate") {
    changes["controller.head_lift.activation"] = 0;
  }
  const kept = withoutLostCells((key) => changes[key] ?? draft.get(key));
  if (Object.keys(kept).some((key) => kept[key].length < draft.get(key).length)) {
    said.push("Ablations and stimuli of neurons that it does not have were removed.");
  }
  const differing = Object.entries({...changes, ...kept}).filter(([key, one]) => !sameSetting(one, draft.get(key)));
  const sweep = Object.entries(draft.get("sweep")).filter(([key]) => differing.every(([changed]) => changed !== key));
  if (sweep.length < Object.keys(draft.get("sweep")).length) {
    differing.push(["sweep", Object.fromEntries(sweep)]);
    said.push("What it sets is no longer swept.");
  }
  return {changes: Object.fromEntries(differing), said};
}
