"use strict";
// The gait's features in plain words, for one worm or for two side by side.

/**
 * @typedef {{state: string, feature: string, unit: string, n: number, mean: number|null, sd: number|null}} FeatureRow
 * @typedef {{swept: Record<string, string>, runs: string[], rows: FeatureRow[]}} RunGroup
 * @typedef {{title: string, rows: FeatureRow[], omissions: string[], runs?: number}} FeatureColumn With `runs`, each
 *   row is over that many runs at most, and its `n` counts those that have a value.
 */

/** @type {Record<string, string>} */
const stateWords = {
  forward: "Moving forward", reverse: "Backing up", moving: "Moving, either way", pause: "Pausing", turn: "Turning",
  all: "At any time",
};

/** @type {Record<string, [string, string]>} A name, and what it means. */
const featureWords = {
  time_fraction: ["Share of the time", "Of the time in which the worm's state is known"],
  bout_count: ["Bouts", "Unbroken spells of this state"],
  bout_duration: ["Length of a bout", "Bouts cut short by the ends of the recording count too"],
  speed: ["Speed", "Of the body's centre, over 0.2 s"],
  frequency: ["Undulation rate", "Full cycles of bending in a second"],
  wavelength: ["Wavelength", "Of the wave along the body"],
  amplitude: ["Amplitude", "Width of the posture, as a share of the body's length"],
  flex: ["Range of bending", "At a joint in 5 s, averaged along the body"],
  length: ["Body length", "Along the midline"],
  reversal_rate: ["Reversals", "Short retreats count too"],
  omega_turn_rate: ["Deep turns", "Omega and delta turns"],
};

/** @type {Record<string, string>} */
const unitWords = {"um": "µm", "um/s": "µm/s", "deg": "°", "1/min": "per min", "count": "", "px": "pixels"};

/** @param {string} title Of a column. */
function wormWords(title) {
  return title.endsWith("worm") ? title : `The ${title.toLowerCase()} worm`;
}

/** @param {number} value */
function featureNumber(value) {
  return String(value >= 100 ? Math.round(value) : +value.toPrecision(3));
}

/**
 * @param {FeatureRow|undefined} row
 * @param {number|undefined} runs
 */
function featureCell(row, runs) {
  if (typeof row?.mean !== "number") {
    return h("td", {class: "muted"}, "not measured");
  }
  const unit = unitWords[row.unit] ?? row.unit;
  const suffix = h("small", {}, unit === "°" || !unit ? unit : `\u00a0${unit}`);
  if (runs) {
    // Below this a spread is only the rounding of the skeleton file.
    const sd = row.sd !== null && (row.sd < 1e-5 * row.mean ? 0 : +row.sd.toPrecision(2));
    return h("td", {}, featureNumber(row.mean), sd !== false && `\u00a0±\u00a0${sd}`, suffix,
      row.n < runs && h("small", {}, `\u00a0(${row.n})`));
  }
  const title = row.sd === null ? null : `Standard deviation within this worm: ${featureNumber(row.sd)} ${unit}`;
  return h("td", {title}, featureNumber(row.mean), suffix);
}

/** The counts that an experiment may give: a pattern of rows, what was done and what was not, and what that means. */
const outcomeWords = [
  {rows: /^(food)_(\d+)_reached$/, did: "reached", didNot: "did not reach",
    meaning: "The head came within 1 mm of its centre. Some do so by chance."},
  {rows: /^(touch|tap)_(\d+)_reversed$/, did: "backed up after", didNot: "did not back up after",
    meaning: "Within 1 s. A worm that was backing already, or was not measured then, is not counted."},
];

/**
 * How many worms of a group came to each food, and backed away from each touch.
 * @param {RunGroup} group
 */
function outcomeLines({rows, runs}) {
  const lines = outcomeWords.flatMap(({rows: pattern, did, didNot, meaning}) => {
    const found = rows.filter(({feature}) => pattern.test(feature));
    return found.length === 0 ? [] : [...found.map(({feature, n, mean}) => {
      const [, kind, number] = feature.match(pattern) ?? [];
      const what = found.length > 1 ? `${kind} ${number}` : `the ${kind}`;
      const count = Math.round(n * (mean ?? 0));
      const who = runs.length === 1 ? `The worm ${count ? did : didNot}` :
        `${count} of ${n} worms (${+(100 * count / n).toFixed(1)} %) ${did}`;
      return h("p", {class: "outcome"}, n > 0 ? `${who} ${what}.` : `The response to ${what} was not measured.`);
    }), h("p", {class: "muted"}, meaning)];
  });
  return lines.length > 0 ? [h("h2", {}, "Outcome"), ...lines] : [];
}

/**
 * @param {FeatureColumn[]} columns
 * @param {string} state
 */
function featureTable(columns, state) {
  const lines = Object.keys(featureWords).filter((name) => (
    state === "all" ? !/^(bout|time)_/.test(name) : !name.endsWith("_rate"))).map((name) => (
    {name, cells: columns.map(({rows}) => rows.find((row) => row.state === state && row.feature === name))}));
  const units = lines.map(({cells}) => cells.filter((row) => typeof row?.mean === "number").map((row) => row?.unit));
  const absent = columns.filter(({rows, runs}) => !runs && (
    rows.some((row) => row.state === state && row.feature === "bout_count" && row.mean === 0)));
  return [
    h("table", {class: "features", "aria-label": `Means: ${stateWords[state]}`},
      h("tr", {}, h("td"), columns.map(({title}) => h("th", {scope: "col"}, title))),
      lines.map(({name, cells}) => h("tr", {"data-feature": name},
        h("th", {scope: "row", title: featureWords[name][1]}, featureWords[name][0]),
        cells.map((row, i) => featureCell(row, columns[i].runs))))),
    h("p", {class: "muted"},
      absent.map(({title}) => `${wormWords(title)} was never seen to do this. `),
      columns.some(({runs}) => runs) && "±: standard deviation between worms. ",
      lines.some(({cells}) => cells.some((row, i) => row?.n && row.n < (columns[i].runs ?? 0))) &&
        "In brackets: the worms that have a value. ",
      state !== "all" && columns.length > 1 && !columns[1].runs && "A longer recording has more bouts. ",
      units.some((pair) => new Set(pair).size > 1) && "Mind the units: the real worm has no scale. ",
      lines.some(({name, cells}) => name === "frequency" && cells.some((row) => row?.mean === null)) &&
        "Rate and wavelength need half an undulation of travel, at enough frames a second. ",
      units.flat().some((unit) => unit?.startsWith("bl")) && "bl: body lengths."),
  ];
}

/**
 * A menu of states, and the features in the chosen one.
 * @param {FeatureColumn[]} columns
 * @param {{state: string}} chosen Is kept up to date.
 */
function featurePanel(columns, chosen) {
  const occurs = (/** @type {string} */ state) => state === "all" || columns.some(({rows}) => (
    rows.some((row) => row.state === state && row.feature === "bout_count" && row.mean)));
  const states = Object.keys(stateWords).filter(occurs);
  const table = h("div");
  const menu = h("select", {id: "state", onchange: () => fill(table, featureTable(columns, chosen.state = menu.value))},
    states.map((state) => h("option", {value: state, selected: state === chosen.state}, stateWords[state])));
  fill(table, featureTable(columns, menu.value));
  const remarks = columns.flatMap(({title, omissions}) => (
    omissions.map((text) => (columns.length > 1 ? `${wormWords(title)}: ${text}` : text))));
  // The others cast doubt on the values, such as a wrong scale, and must not be folded away.
  const gaps = remarks.filter((text) => /\(\d+ of \d+ frames\)/.test(text));
  return [h("h2", {}, "Gait"), h("label", {}, "When", menu),
    ...remarks.filter((text) => !gaps.includes(text)).map((text) => h("p", {class: "banner"}, text)), table,
    gaps.length > 0 && h("details", {}, h("summary", {}, "What was not measured, and why"),
      h("ul", {}, gaps.map((text) => h("li", {}, text))))];
}
