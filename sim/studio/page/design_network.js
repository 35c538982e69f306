"use strict";
// The panel beside the circuit, in which a network's neuron and its links are edited.

const neuronsKey = "controller.network.neurons";

/**
 * `own` is the member that names the selected neuron.
 * @type {Record<string, {label: string, list: string, own: string, other: string, weight: number}>}
 */
const newLinkKinds = {
  excites: {label: "excites", list: "synapses", own: "from", other: "to", weight: 1},
  inhibits: {label: "inhibits", list: "synapses", own: "from", other: "to", weight: -1},
  gap: {label: "gap junction", list: "gap_junctions", own: "from", other: "to", weight: 0.5},
  senses: {label: "senses", list: "sensors", own: "neuron", other: "sense", weight: 1},
  commands: {label: "commands", list: "outputs", own: "neuron", other: "command", weight: 1},
};

/**
 * The members of a kind of link that name neurons.
 * @param {string} list
 */
function neuronEnds(list) {
  return linkEnds[list].filter((member) => member !== "sense" && member !== "command");
}

/**
 * Throws the reason if the neuron at `index` cannot have this name.
 * @param {CircuitEditor} editor
 * @param {number} index
 * @param {string} name
 */
function checkedNeuronName(editor, index, name) {
  if (!/^[a-z]\w{0,31}$/i.test(name)) {
    throw new Error("Use a letter, then up to 31 letters, digits or underscores.");
  }
  const taken = [...editor.neurons().filter((_, i) => i !== index), ...muscleCells(), "t"];
  if (taken.some((other) => sameCell(other, name))) {
    throw new Error("That name is taken, and case does not count.");
  }
  return name;
}

/**
 * Links, ablation and stimuli follow the neuron.
 * @param {CircuitEditor} editor
 * @param {number} index
 * @param {string} name
 */
function renameNeuron(editor, index, name) {
  const old = editor.neurons()[index];
  const changes = editor.withMembers(neuronsKey, index, {name});
  for (const list of Object.keys(linkEnds)) {
    changes[networkKey + list] = editor.get(networkKey + list).map((/** @type {any} */ link) => ({
      ...link,
      ...Object.fromEntries(
        neuronEnds(list)
          .filter((end) => sameCell(link[end], old))
          .map((end) => [end, name]),
      ),
    }));
  }
  // A pattern that would gain or lose the neuron by its new name is spelt out.
  const followed = (/** @type {string} */ pattern) =>
    namesCell(pattern, old) === namesCell(pattern, name)
      ? [pattern]
      : [...editor.neurons(), ...muscleCells()]
          .filter((cell) => namesCell(pattern, cell))
          .map((cell) => (cell === old ? name : cell));
  changes.ablate = editor.get("ablate").flatMap(followed);
  changes.stimulate = editor
    .get("stimulate")
    .flatMap((/** @type {any} */ pulse) => followed(pulse.name).map((cell) => ({...pulse, name: cell})));
  editor.selected = name.toLowerCase();
  editor.draft.set(changes);
}

/** @param {CircuitEditor} editor @param {string} name */
function removeNeuron(editor, name) {
  const changes = editor.withoutItem(neuronsKey, editor.neurons().indexOf(name));
  for (const list of Object.keys(linkEnds)) {
    changes[networkKey + list] = editor
      .get(networkKey + list)
      .filter((/** @type {any} */ link) => neuronEnds(list).every((end) => !sameCell(link[end], name)));
  }
  editor.draft.set({...changes, ...withoutLostCells((key) => changes[key] ?? editor.get(key))});
  editor.select("");
}

/** @param {CircuitEditor} editor */
function removeAllNeurons(editor) {
  const lists = [neuronsKey, ...Object.keys(linkEnds).map((list) => networkKey + list)];
  const /** @type {StudioSettings} */ changes = Object.fromEntries(lists.map((key) => [key, []]));
  editor.draft.set({...changes, ...withoutLostCells((key) => changes[key] ?? editor.get(key))});
  editor.focus("[data-add='neuron']");
}

/** @param {CircuitEditor} editor */
function addNeuron(editor) {
  let number = 1;
  while (editor.neurons().some((name) => sameCell(name, `N${number}`))) {
    number++;
  }
  editor.selected = `n${number}`;
  editor.draft.set(editor.withItems(neuronsKey, {name: `N${number}`}));
  editor.focus(".d-side [data-field$='.name']");
}

/**
 * One link, which unfolds into its numbers.
 * @param {CircuitEditor} editor
 * @param {DiagramLink} link
 */
function linkRow(editor, link) {
  const key = networkKey + link.list;
  const ends = linkEnds[link.list];
  const [from, to] = ends.map((member) => endLabel(member, editor.get(key)[link.index][member]));
  const text = `${from} ${{gap: "gap to", inhibits: "inhibits", excites: "excites"}[linkStyle(link)]} ${to}`;
  return sketch(
    "details",
    {key: `${key}.${link.index}`, class: "d-link-row"},
    sketch("summary", {}, text, sketch("span", {class: "d-unit"}, numberText(Number(link.weight.toPrecision(3))))),
    memberFields(editor, key, link.index, ends).map((field) => fieldLine(editor, field)),
    actionButton("Remove this link", () => {
      editor.draft.set(editor.withoutItem(key, link.index));
      editor.focus("[data-add='link']");
    }),
  );
}

/** @param {CircuitEditor} editor @param {string} name */
function newLinkRow(editor, name) {
  const {list, own, other, weight} = newLinkKinds[editor.newLink.kind];
  const key = networkKey + list;
  const /** @type {string[]} */ targets =
      editor.node(key).items.properties[other].enum ??
      editor.neurons().filter((one) => list === "synapses" || one !== name);
  const target = targets.find((one) => one === editor.newLink.target) ?? targets[0];
  const pick = (/** @type {string} */ member) => (/** @type {string} */ value) => {
    editor.newLink = {...editor.newLink, [member]: value};
    editor.draw();
  };
  return sketch(
    "div",
    {class: "d-tools d-new-link", key: "new link"},
    choiceMenu(
      "Kind of the new link",
      Object.entries(newLinkKinds).map(([kind, {label}]) => [kind, label]),
      editor.newLink.kind,
      pick("kind"),
    ),
    choiceMenu(
      "Other end of the new link",
      targets.map((one) => [one, endLabel(other, one)]),
      target ?? "",
      pick("target"),
    ),
    actionButton("Add link", () => editor.draft.set(editor.withItems(key, {[own]: name, [other]: target, weight})), {
      "data-add": "link",
      disabled: !target,
    }),
  );
}

/** @param {CircuitEditor} editor @param {DiagramNode} node @param {DiagramLink[]} links Those of this neuron. */
function neuronPanel(editor, node, links) {
  const index = editor.neurons().indexOf(node.name);
  const name = {
    ...memberField(editor, neuronsKey, index, "name"),
    enter: (/** @type {string} */ text) => renameNeuron(editor, index, text),
    parse: (/** @type {string} */ text) => checkedNeuronName(editor, index, text),
  };
  return [
    sketch("h4", {}, "Links"),
    sketch(
      "div",
      {key: "links"},
      links.map((link) => linkRow(editor, link)),
    ),
    newLinkRow(editor, node.name),
    sketch("h4", {}, "Properties"),
    [name, ...memberFields(editor, neuronsKey, index, ["name"])].map((field) => fieldLine(editor, field)),
    actionButton("Remove this neuron", () => removeNeuron(editor, node.name)),
  ];
}
