"use strict";
// The circuit: a diagram of the controller's neurons, a panel for the selected one, and the muscles.

class CircuitEditor extends DesignEditor {
  /** @param {HTMLElement} host @param {Draft} draft */
  constructor(host, draft) {
    super(host, draft, "circuit");
    this.selected = "";
    this.hovered = "";
    this.newLink = {kind: "excites", target: ""};
    this.muscle = {x: 0, y: 0};
    this.stimulatesMuscles = false;
  }

  neurons() {
    return neuronCells((key) => this.get(key));
  }

  isNetwork() {
    return combinationOf(this.draft).controller === "network";
  }

  /** @param {string} id */
  select(id) {
    this.selected = id;
    this.focus(".d-node[tabindex='0']");
  }

  /** @param {KeyboardEvent} event @param {DiagramNode} node @param {DiagramNode[]} neurons */
  onKey(event, node, neurons) {
    const step = arrowSteps[event.key];
    if (step) {
      const along = (/** @type {Spot} */ other) => (other.x - node.x) * step[0] + (other.y - node.y) * step[1];
      // Up and down keep to a column, so that every neuron can be reached.
      const cost = (/** @type {Spot} */ other) =>
        step[0] ? 100 * along(other) + Math.abs(other.y - node.y) : along(other) + 100 * Math.abs(other.x - node.x);
      this.select((neurons.filter((other) => along(other) > 0).sort((a, b) => cost(a) - cost(b))[0] ?? node).id);
    } else if (event.key === "Enter" || event.key === " ") {
      toggleAblation(this.draft, [node.name]);
    } else if (event.key === "Delete" && this.isNetwork()) {
      removeNeuron(this, node.name);
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {DiagramNode} node @param {DiagramNode[]} neurons @param {boolean} isFaint @param {boolean} isTabStop */
  nodeFigure(node, neurons, isFaint, isTabStop) {
    const isNeuron = node.kind === "neuron";
    const isDead = isNeuron && isAblated(this.draft, node.name);
    const isLit = isNeuron && stimuliOf(this.draft, node.name).length > 0;
    const half = nodeHalfWidth(node);
    const hover = (/** @type {string} */ id) => () => {
      this.hovered = id;
      this.draw();
    };
    const classes = [
      "d-node",
      `d-${node.kind}`,
      isDead && "d-dead",
      isFaint && "d-faint",
      node.id === this.selected && "d-selected",
    ];
    const acts = isNeuron && {
      "data-neuron": node.name,
      role: "button",
      tabindex: isTabStop ? 0 : -1,
      "aria-label": [node.name, isDead && "ablated", isLit && "stimulated", node.note].filter(Boolean).join(", "),
      onfocus: () => {
        Object.assign(this, {selected: node.id, hovered: ""});
        this.draw();
      },
      onclick: (/** @type {Event} */ event) => {
        event.stopPropagation();
        this.select(node.id);
      },
      ondblclick: () => toggleAblation(this.draft, [node.name]),
      onkeydown: (/** @type {KeyboardEvent} */ event) => this.onKey(event, node, neurons),
    };
    return sketch(
      "g",
      {
        key: node.id,
        class: classes.filter(Boolean).join(" "),
        transform: `translate(${node.x} ${node.y})`,
        onpointerenter: hover(node.id),
        onpointerleave: hover(""),
        ...acts,
      },
      sketch("title", {}, node.name, node.note && `: ${node.note}`),
      sketch("rect", {x: -half, y: -11, width: 2 * half, height: 22, rx: isNeuron ? 11 : 2}),
      sketch(
        "text",
        {y: 4, "text-anchor": "middle"},
        isNeuron && node.name.length > 6 ? `${node.name.slice(0, 5)}…` : node.name,
      ),
      (isDead || isLit) && sketch("text", {x: half - 6, y: -8, class: "d-label d-badge"}, isDead ? "✕" : "★"),
    );
  }

  /** @param {Diagram} diagram */
  drawing(diagram) {
    const {nodes, links, height} = diagram;
    const byId = new Map(nodes.map((node) => [node.id, node]));
    const neurons = nodes.filter((node) => node.kind === "neuron");
    const lit = [this.hovered, this.selected].find((id) => byId.has(id));
    const isLit = (/** @type {DiagramLink} */ link) => link.from === lit || link.to === lit;
    const near = new Set([lit, ...links.filter(isLit).flatMap((link) => [link.from, link.to])]);
    const dead = new Set(neurons.filter((node) => isAblated(this.draft, node.name)).map((node) => node.id));
    const curve = (/** @type {DiagramLink} */ link) => {
      const [from, to] = [byId.get(link.from), byId.get(link.to)];
      const isFaint = lit || dead.has(link.from) || dead.has(link.to);
      const strength = isLit(link) ? "d-strong" : isFaint ? "d-faint" : "";
      return (
        from &&
        to &&
        sketch("path", {d: linkCurve(from, to, link, diagram), class: `d-link d-${linkStyle(link)} ${strength}`})
      );
    };
    const tabStop = byId.get(this.selected) ?? neurons[0];
    const headings = this.isNetwork()
      ? ["Senses", "Neurons", "Commands"]
      : ["Head", "Motor neurons: dorsal above, ventral below", "Tail"];
    return sketch(
      "div",
      {class: "d-scroll", key: "diagram"},
      sketch(
        "svg",
        {
          class: "d-drawing",
          viewBox: `0 0 ${diagramWidth} ${height}`,
          role: "group",
          "aria-label": "The circuit",
          onclick: () => {
            this.selected = "";
            this.draw();
          },
        },
        linkMarkers(),
        headings.map((text, i) => drawnLabel(text, 50 + (i * (diagramWidth - 100)) / 2, 15)),
        // Thousands of links would be a slow, grey fog.
        sketch("g", {key: "links"}, (links.length > 600 ? links.filter(isLit) : links).map(curve)),
        sketch(
          "g",
          {key: "nodes"},
          nodes.map((node) => this.nodeFigure(node, neurons, Boolean(lit) && !near.has(node.id), node === tabStop)),
        ),
      ),
    );
  }

  /** @param {DiagramNode} node @param {DiagramLink[]} links */
  neuronSide(node, links) {
    const isDead = isAblated(this.draft, node.name);
    const pulses = this.items("stimulate")
      .map((pulse, index) => ({pulse, index}))
      .filter(({pulse}) => namesCell(pulse.name, node.name));
    return [
      sketch("h3", {}, node.name, isDead && " (ablated)"),
      sketch("p", {class: "d-help"}, node.note),
      sketch(
        "div",
        {class: "d-tools"},
        actionButton(isDead ? "Restore" : "Ablate", () => toggleAblation(this.draft, [node.name]), {
          class: "primary",
          "data-action": "ablate",
        }),
        actionButton("Stimulate", () => stimulateCells(this.draft, [node.name]), {
          disabled: isDead,
          "data-action": "stimulate",
        }),
      ),
      sketch(
        "div",
        {key: "pulses"},
        pulses.map(({pulse, index}) =>
          sketch(
            "div",
            {},
            sketch(
              "div",
              {class: "d-tools"},
              sketch("h4", {}, `Stimulation of ${pulse.name}`),
              actionButton("Remove", () => {
                this.draft.set(this.withoutItem("stimulate", index));
                this.focus("[data-action='ablate']");
              }),
            ),
            memberFields(this, "stimulate", index, ["name"]).map((field) => fieldLine(this, field)),
          ),
        ),
      ),
      this.isNetwork() &&
        neuronPanel(
          this,
          node,
          links.filter((link) => link.from === node.id || link.to === node.id),
        ),
    ];
  }

  /** @param {Diagram | null} diagram */
  side(diagram) {
    const node = diagram?.nodes.find(({id}) => id === this.selected);
    const listed = (/** @type {string[]} */ names) => [...new Set(names)].join(", ") || "Nothing";
    return sketch(
      "div",
      {class: "d-side"},
      node && diagram
        ? this.neuronSide(node, diagram.links)
        : [
            diagram && sketch("p", {}, "Click a neuron to see its links, and to ablate or stimulate it."),
            diagram &&
              sketch(
                "p",
                {class: "d-help"},
                "Keys: arrows go from neuron to neuron, and Enter ablates or restores one.",
                this.isNetwork() && " Delete removes it.",
              ),
            sketch("h4", {}, "Ablated"),
            sketch("p", {}, listed(this.get("ablate"))),
            sketch("h4", {}, "Stimulated"),
            sketch("p", {}, listed(this.items("stimulate").map((pulse) => pulse.name))),
            this.get("ablate").length > 0 && actionButton("Restore all", () => this.draft.set({ablate: []})),
          ],
    );
  }

  /** @param {string} controller */
  emptyState(controller) {
    const [name, help] = plainChoices.controller[controller];
    const offer = (/** @type {string} */ value, /** @type {string} */ label) =>
      sketch(
        "p",
        {},
        actionButton(label, () => makeChoice(this, "controller", value)),
        " ",
        plainChoices.controller[value][1],
      );
    return sketch(
      "div",
      {class: "d-empty", key: "empty"},
      sketch("h3", {}, "This worm has no neurons"),
      sketch(
        "p",
        {},
        controller === "none"
          ? help
          : `Its controller, “${name}”, drives the muscles directly. Ablate muscles below, or give it neurons:`,
      ),
      offer("network", "Use a neural circuit"),
      offer("proprioceptive", "Use proprioception"),
    );
  }

  /** Selects a neuron by its name. */
  finder() {
    const options = this.neurons()
      .sort()
      .map((name) => [name.toLowerCase(), name]);
    const chosen = options.some(([id]) => id === this.selected) ? this.selected : "";
    return choiceMenu("Selected neuron", [["", "Find a neuron…"], ...options], chosen, (id) => {
      this.selected = id;
      this.draw();
      this.root.querySelector(".d-node.d-selected")?.scrollIntoView({block: "nearest"});
    });
  }

  /** @returns {any[]} */
  view() {
    const {controller} = combinationOf(this.draft);
    const diagram =
      controller === "network"
        ? networkDiagram(this)
        : controller === "proprioceptive"
          ? proprioceptiveDiagram()
          : null;
    return [
      sketch(
        "div",
        {class: "d-main"},
        diagram
          ? [
              sketch(
                "div",
                {class: "d-tools", key: "tools"},
                controller === "network" &&
                  actionButton("+ Neuron", () => addNeuron(this), {"aria-label": "Add a neuron", "data-add": "neuron"}),
                controller === "network" &&
                  actionButton("Remove all", () => removeAllNeurons(this), {
                    title: "Start a circuit of your own. Undo brings this one back.",
                    "data-action": "clear",
                    disabled: this.neurons().length === 0,
                  }),
                this.finder(),
                sketch("span", {class: "d-spacer"}),
                diagramLegend(),
              ),
              this.drawing(diagram),
            ]
          : this.emptyState(controller),
        oneSidedLine(this) || this.problemLines((key) => /^(controller\.network|ablate|stimulate)/.test(key)),
        outcomeLine(this),
        controller !== "none" && muscleMap(this),
      ),
      this.side(diagram),
    ];
  }
}

/** @param {HTMLElement} host @param {Draft} draft */
function createCircuitEditor(host, draft) {
  return new CircuitEditor(host, draft).open();
}
