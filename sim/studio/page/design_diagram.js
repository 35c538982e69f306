"use strict";
// Lays a circuit out from left to right, from the senses through the neurons to the commands, and draws its links.

/** @typedef {{id: string, name: string, kind: string, note: string, x: number, y: number}} DiagramNode */
/** @typedef {{list: string, index: number, from: string, to: string, weight: number}} DiagramLink Its ends are ids. */
/** @typedef {{nodes: DiagramNode[], links: DiagramLink[], height: number}} Diagram */

const diagramWidth = 820;
/** @type {Record<string, string>} */
const senseNames = {touch_front: "Front touch", touch_rear: "Rear touch", attractant: "Food"};
/** @type {Record<string, string[]>} The members that hold the two ends of each kind of link. */
const linkEnds = {
  sensors: ["sense", "neuron"],
  synapses: ["from", "to"],
  gap_junctions: ["from", "to"],
  outputs: ["neuron", "command"],
};

/**
 * Names of neurons have no space, so they cannot clash with those of senses and commands.
 * @param {string} member
 * @param {string} name
 */
function diagramId(member, name) {
  return member === "sense" || member === "command" ? `${member} ${name}` : name.toLowerCase();
}

/** @param {string} member @param {string} name */
function endLabel(member, name) {
  return member === "sense" || member === "command" ? (senseNames[name] ?? readableName(name)) : name;
}

/**
 * The longest chain of synapses before each neuron. Of a loop, the weakest synapse is left out.
 * @param {string[]} ids
 * @param {DiagramLink[]} links
 */
function synapseDepths(ids, links) {
  const senders = new Map(ids.map((id) => [id, /** @type {string[]} */ ([])]));
  const feeds = (/** @type {string} */ source, /** @type {string} */ target) => {
    const reached = new Set([target]);
    reached.forEach((id) => senders.get(id)?.forEach((sender) => reached.add(sender)));
    return reached.has(source);
  };
  const synapses = links.filter((link) => link.list === "synapses" && senders.has(link.from) && senders.has(link.to));
  // The strongest few decide the order; all 20,000 would take seconds.
  for (const {from, to} of synapses.sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight)).slice(0, 400)) {
    if (!feeds(to, from)) {
      senders.get(to)?.push(from);
    }
  }
  const /** @type {Map<string, number>} */ depths = new Map();
  const depthOf = (/** @type {string} */ id) => {
    if (!depths.has(id)) {
      depths.set(id, 1 + Math.max(-1, ...(senders.get(id) ?? []).map(depthOf)));
    }
    return depths.get(id) ?? 0;
  };
  ids.forEach(depthOf);
  return depths;
}

/** @param {DiagramNode[]} nodes @param {DiagramLink[]} links @returns {DiagramNode[][]} */
function diagramColumns(nodes, links) {
  const ofKind = (/** @type {string} */ kind) => nodes.filter((node) => node.kind === kind);
  const motor = new Set(links.filter((link) => link.list === "outputs").map((link) => link.from));
  const sensory = new Set(
    links.filter((link) => link.list === "sensors" && !motor.has(link.to)).map((link) => link.to),
  );
  const inner = ofKind("neuron").filter(({id}) => !motor.has(id) && !sensory.has(id));
  const depths = synapseDepths(
    inner.map(({id}) => id),
    links,
  );
  const deepest = Math.max(1, ...depths.values());
  const count = Math.min(5, deepest + 1);
  const middle = Array.from({length: count}, (_, i) =>
    inner.filter(({id}) => Math.round(((depths.get(id) ?? 0) * (count - 1)) / deepest) === i),
  );
  return [
    ofKind("sense"),
    nodes.filter(({id}) => sensory.has(id)),
    ...middle,
    nodes.filter(({id}) => motor.has(id)),
    ofKind("command"),
  ].filter((column) => column.length > 0);
}

/**
 * Orders each column by the mean height of its nodes' partners, which undoes most crossings.
 * @param {DiagramNode[][]} columns
 * @param {DiagramLink[]} links
 * @param {number} height
 */
function placeColumns(columns, links, height) {
  const byId = new Map(columns.flat().map((node) => [node.id, {node, partners: /** @type {DiagramNode[]} */ ([])}]));
  for (const link of links) {
    const [from, to] = [byId.get(link.from), byId.get(link.to)];
    if (from && to) {
      from.partners.push(to.node);
      to.partners.push(from.node);
    }
  }
  const pull = (/** @type {DiagramNode} */ node) => {
    const partners = byId.get(node.id)?.partners ?? [];
    return partners.reduce((sum, partner) => sum + partner.y, node.y) / (partners.length + 1);
  };
  for (let pass = 0; pass < 8; pass++) {
    columns.forEach((column, c) => {
      const pulls = new Map(column.map((node) => [node, pass === 0 ? 0 : pull(node)]));
      column.sort((a, b) => (pulls.get(a) ?? 0) - (pulls.get(b) ?? 0));
      // Short columns are staggered, so that a link which skips one does not run through its nodes.
      const offset = column.length < 4 && c > 0 && c < columns.length - 1 ? (c % 2 ? 0.3 : 0.7) : 0.5;
      column.forEach((node, i) => {
        node.x = columns.length === 1 ? diagramWidth / 2 : 50 + (c * (diagramWidth - 100)) / (columns.length - 1);
        node.y = 22 + ((height - 26) * (i + offset)) / column.length;
      });
    });
  }
}

/** @param {DesignEditor} editor @returns {Diagram} */
function networkDiagram(editor) {
  const /** @type {Map<string, DiagramNode>} */ nodes = new Map();
  const add = (/** @type {string} */ kind, /** @type {string} */ name, note = "") =>
    nodes.set(diagramId(kind, name), {id: diagramId(kind, name), name: endLabel(kind, name), kind, note, x: 0, y: 0});
  editor.items(`${networkKey}neurons`).forEach((neuron) => add("neuron", neuron.name, neuron.note));
  editor.items(`${networkKey}sensors`).forEach((sensor) => add("sense", sensor.sense));
  editor.items(`${networkKey}outputs`).forEach((output) => add("command", output.command));
  const links = Object.entries(linkEnds).flatMap(([list, [from, to]]) =>
    editor
      .items(networkKey + list)
      .map((item, index) => ({
        list,
        index,
        from: diagramId(from, item[from]),
        to: diagramId(to, item[to]),
        weight: item.weight,
      })),
  );
  const columns = diagramColumns([...nodes.values()], links);
  const height = Math.max(410, ...columns.map((column) => 26 + 30 * column.length));
  placeColumns(columns, links, height);
  return {nodes: columns.flat(), links, height};
}

/**
 * Twelve units from head to tail, in each of which the dorsal neuron inhibits the ventral.
 * @returns {Diagram}
 */
function proprioceptiveDiagram() {
  const row = (/** @type {string} */ prefix, /** @type {string} */ side, /** @type {number} */ y) =>
    numberedCells(prefix, 12).map((name, i) => ({
      id: name.toLowerCase(),
      name,
      kind: "neuron",
      x: 47 + 66 * i,
      y,
      note: `Feels the stretch of the ${side} side, and contracts its muscles in part ${i + 1} of 12 from the head`,
    }));
  const [dorsal, ventral] = [row("DB", "dorsal", 70), row("VB", "ventral", 170)];
  return {
    nodes: [...dorsal, ...ventral],
    height: 220,
    links: dorsal.map(({id}, index) => ({list: "synapses", index, from: id, to: ventral[index].id, weight: -1})),
  };
}

/** @param {DiagramNode} node */
function nodeHalfWidth(node) {
  return node.kind === "neuron" ? 24 : 42;
}

/** @param {DiagramLink} link */
function linkStyle(link) {
  return link.list === "gap_junctions" ? "gap" : link.weight < 0 ? "inhibits" : "excites";
}

/**
 * @param {Spot} from
 * @param {Spot} to
 * @param {number} bow How far it lies to the left of the straight line.
 * @returns {Spot}
 */
function controlPoint(from, to, bow) {
  const share = bow / Math.hypot(to.x - from.x, to.y - from.y);
  return {x: (from.x + to.x) / 2 + share * (to.y - from.y), y: (from.y + to.y) / 2 - share * (to.x - from.x)};
}

/**
 * The least bow that keeps a link off other nodes, behind which it would look like two links.
 * @param {DiagramNode} from
 * @param {DiagramNode} to
 * @param {number} least
 * @param {Diagram} diagram
 */
function clearBow(from, to, least, {nodes, links, height}) {
  // In a crowded circuit no curve is clear, and the search would be slow.
  if (nodes.length * links.length > 10000) {
    return from.x === to.x ? 80 : least;
  }
  const cost = (/** @type {number} */ bow) => {
    const control = controlPoint(from, to, bow);
    let hits = 0;
    for (let t = 0.04; t < 1; t += 0.04) {
      const x = (1 - t) ** 2 * from.x + 2 * t * (1 - t) * control.x + t * t * to.x;
      const y = (1 - t) ** 2 * from.y + 2 * t * (1 - t) * control.y + t * t * to.y;
      const covers = (/** @type {DiagramNode} */ node) =>
        node !== from && node !== to && Math.abs(x - node.x) < nodeHalfWidth(node) + 4 && Math.abs(y - node.y) < 15;
      hits += Number(y < 20 || y > height - 3 || nodes.some(covers));
    }
    return hits;
  };
  const bows = [0, 25, -45, 50, -70, 80, -100, 115, -135, 150].map((more) => least + more * (Math.sign(least) || 1));
  const costs = bows.map(cost);
  return bows[costs.indexOf(Math.min(...costs))];
}

/**
 * Synapses are bowed, so that those there and back do not hide each other.
 * @param {DiagramNode} from
 * @param {DiagramNode} to
 * @param {DiagramLink} link
 * @param {Diagram} diagram
 */
function linkCurve(from, to, link, diagram) {
  if (from === to) {
    return `M${from.x - 10} ${from.y - 12}c-10 -26 30 -26 20 -3`;
  }
  const control = controlPoint(
    from,
    to,
    clearBow(from, to, {synapses: 12, gap_junctions: -32}[link.list] ?? 0, diagram),
  );
  const rim = (/** @type {DiagramNode} */ node, /** @type {number} */ gap) => {
    const [x, y] = [control.x - node.x, control.y - node.y];
    const share = Math.min((nodeHalfWidth(node) + gap) / Math.abs(x), (11 + gap) / Math.abs(y));
    return `${node.x + share * x} ${node.y + share * y}`;
  };
  return `M${rim(from, 0)}Q${control.x} ${control.y} ${rim(to, 3)}`;
}

function linkMarkers() {
  const marker = (/** @type {string} */ style, /** @type {string} */ d) =>
    sketch(
      "marker",
      {
        id: `d-end-${style}`,
        viewBox: "-8 -6 10 12",
        markerWidth: 10,
        markerHeight: 12,
        markerUnits: "userSpaceOnUse",
        orient: "auto",
      },
      sketch("path", {d, class: `d-${style}`, fill: "currentColor"}),
    );
  return sketch("defs", {}, marker("excites", "M-7 -4L2 0L-7 4Z"), marker("inhibits", "M-1.5 -6h3v12h-3Z"));
}

function diagramLegend() {
  const entry = (/** @type {string} */ style, /** @type {string} */ text) =>
    sketch(
      "span",
      {},
      sketch(
        "svg",
        {width: 36, height: 14, "aria-hidden": "true"},
        sketch("path", {d: "M2 7H31", class: `d-link d-${style}`}),
      ),
      text,
    );
  return sketch(
    "div",
    {class: "d-legend"},
    entry("excites", "excites"),
    entry("inhibits", "inhibits"),
    entry("gap", "gap junction"),
    sketch("span", {}, "✕ ablated"),
    sketch("span", {}, "★ stimulated"),
  );
}
