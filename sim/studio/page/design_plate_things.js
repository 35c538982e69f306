"use strict";
// What can lie on the plate: how each is drawn, moved and sized.

/** The round things. `size` is the member that their circle shows, and `sense` what the worm would need. */
const roundKinds = [
  {key: "environment.attractants", name: "Food", style: "food", size: "spread_um", sense: "attractant"},
  {key: "environment.repellents", name: "Repellent", style: "repellent", size: "spread_um", sense: "repellent"},
  {key: "environment.temperature.spots", name: "Warm spot", style: "warm", size: "spread_um", sense: "temperature_c"},
  {key: "environment.posts", name: "Post", style: "post", size: "radius_um", sense: ""},
];
const gradientKeys = ["environment.temperature.gradient_x_c_per_mm", "environment.temperature.gradient_y_c_per_mm"];
const edgeKey = "environment.plate_radius_um";

/** @param {string} text @param {number} x @param {number} y @param {string} [anchor] */
function drawnLabel(text, x, y, anchor = "middle") {
  return sketch("text", {x, y, "text-anchor": anchor, class: "d-label"}, text);
}

/**
 * @param {PlateEditor} plate
 * @param {typeof roundKinds[0]} kind
 * @param {any} item
 * @param {number} index
 * @returns {BoardThing}
 */
function roundThing(plate, {key, size, ...kind}, item, index) {
  const {name, style} = item.change_c < 0 ? {name: "Cold spot", style: "cold"} : kind;
  const {x, y} = plate.toDrawing(item.x_um, item.y_um);
  const r = item[size] / plate.scale;
  const label = `${name} ${index + 1}`;
  const set = (/** @type {Changes} */ members) => plate.withMembers(key, index, members);
  return {
    id: `${key}.${index}`,
    label,
    fields: () => memberFields(plate, key, index),
    figure: () =>
      style === "post"
        ? [
            sketch("circle", {cx: x, cy: y, r: Math.max(r, 7), class: "d-grip"}),
            sketch("circle", {cx: x, cy: y, r, class: "d-solid"}),
          ]
        : [
            sketch("circle", {
              cx: x,
              cy: y,
              r: 3 * r,
              fill: `url(#d-hill-${style})`,
              class: "d-shade",
              opacity: item.strength === 0 || item.change_c === 0 ? 0 : 1,
            }),
            sketch("circle", {cx: x, cy: y, r, class: `d-ring d-${style}`}),
            sketch("circle", {cx: x, cy: y, r: Math.min(30, Math.max(r, 12)), class: "d-grip"}),
            sketch("circle", {cx: x, cy: y, r: 6, class: `d-dot d-${style}`}),
            drawnLabel(label, x, y - 11),
          ],
    moved: (dx, dy) => set({x_um: plate.shifted(item.x_um, dx), y_um: plate.shifted(item.y_um, dy)}),
    resized: (sign) => set({[size]: Math.round(item[size] * 1.2 ** sign)}),
    handles: [
      {
        x: x + Math.max(r, 12),
        y,
        label: "Drag to size",
        to: (spot) => set({[size]: plate.shifted(0, Math.hypot(spot.x - x, spot.y - y))}),
      },
    ],
    removed: () => plate.withoutItem(key, index),
  };
}

/** @param {PlateEditor} plate @param {any} wall @param {number} index @returns {BoardThing} */
function wallThing(plate, wall, index) {
  const key = "environment.walls";
  const ends = [plate.toDrawing(wall.x1_um, wall.y1_um), plate.toDrawing(wall.x2_um, wall.y2_um)];
  const line = {x1: ends[0].x, y1: ends[0].y, x2: ends[1].x, y2: ends[1].y};
  const set = (/** @type {Changes} */ members) => plate.withMembers(key, index, members);
  const shiftedEnd = (/** @type {number} */ end, /** @type {number} */ dx, /** @type {number} */ dy) => ({
    [`x${end}_um`]: plate.shifted(wall[`x${end}_um`], dx),
    [`y${end}_um`]: plate.shifted(wall[`y${end}_um`], dy),
  });
  return {
    id: `${key}.${index}`,
    label: `Wall ${index + 1}`,
    fields: () => memberFields(plate, key, index),
    figure: () => [
      sketch("line", {...line, class: "d-reach"}),
      sketch("line", {...line, class: "d-wall", "stroke-width": Math.max(1, wall.thickness_um / plate.scale)}),
    ],
    moved: (dx, dy) => set({...shiftedEnd(1, dx, dy), ...shiftedEnd(2, dx, dy)}),
    resized: (sign) => set({thickness_um: Math.round(wall.thickness_um * 1.2 ** sign)}),
    handles: ends.map(({x, y}, i) => ({
      x,
      y,
      label: "Drag this end",
      to: (spot) => set(shiftedEnd(i + 1, spot.x - x, spot.y - y)),
    })),
    removed: () => plate.withoutItem(key, index),
  };
}

/** @param {PlateEditor} plate @returns {BoardThing} */
function wormThing(plate) {
  const keys = ["x_um", "y_um", "heading_deg", "heading_spread_deg"].map((name) => `environment.start.${name}`);
  const [x_um, y_um, heading, spread] = keys.map((key) => plate.get(key));
  const {x, y} = plate.toDrawing(x_um, y_um);
  const half = plate.get("body.length_um") / 2 / plate.scale;
  const reach = half + 24;
  const toward = (/** @type {number} */ degrees) => [
    reach * Math.cos((degrees * Math.PI) / 180),
    reach * Math.sin((degrees * Math.PI) / 180),
  ];
  const fan = Math.min(spread, 179.9);
  return {
    id: "worm",
    label: "Worm",
    fields: () => [...keys, "settle_s"].map((key) => settingField(plate, key)),
    extras: () => [
      plate.get("settle_s") > 0 &&
        sketch("p", {class: "d-help"}, "It crawls off while it settles. Set that time to 0 to record from here."),
    ],
    figure: () => [
      sketch(
        "g",
        {transform: `translate(${x} ${y}) rotate(${heading})`},
        spread > 0 &&
          sketch("path", {
            class: "d-fan",
            d: `M0 0L${toward(-fan)}A${reach} ${reach} 0 ${Number(fan > 90)} 1 ${toward(fan)}Z`,
          }),
        sketch("line", {x1: -half, x2: reach - 8, class: "d-reach"}),
        sketch("ellipse", {rx: half, ry: Math.max(1.5, 0.09 * half), class: "d-worm"}),
        sketch("path", {d: `M${half + 3} 0H${reach - 7}m-5 -4l5 4l-5 4`, class: "d-arrow"}),
      ),
      drawnLabel("Worm", x, toward(heading)[1] > reach / 3 ? y - 14 : y + 22),
    ],
    moved: (dx, dy) => plate.allowed({[keys[0]]: plate.shifted(x_um, dx), [keys[1]]: plate.shifted(y_um, dy)}),
    resized: (sign) => ({[keys[2]]: (heading + 15 * sign) % 360}),
    handles: [
      {
        x: x + toward(heading)[0],
        y: y + toward(heading)[1],
        label: "Drag to turn the worm",
        to: (spot) => ({[keys[2]]: snapTo((Math.atan2(spot.y - y, spot.x - x) * 180) / Math.PI, 5)}),
      },
    ],
  };
}

/**
 * The edge is centred on the plate, so moving it sizes it.
 * @param {PlateEditor} plate
 * @returns {BoardThing}
 */
function edgeThing(plate) {
  const radius = plate.get(edgeKey);
  const {x, y} = plate.toDrawing(0, 0);
  const r = radius / plate.scale;
  const sized = (/** @type {number} */ um) => plate.allowed({[edgeKey]: Math.max(100, um)});
  return {
    id: "edge",
    label: "Edge of the plate",
    fields: () => [settingField(plate, edgeKey, "Radius")],
    figure: () => [
      sketch("circle", {cx: x, cy: y, r, class: "d-reach"}),
      sketch("circle", {cx: x, cy: y, r, class: "d-edge"}),
    ],
    moved: (dx, dy) => sized(plate.shifted(radius, dx - dy)),
    resized: (sign) => sized(Math.round(radius * 1.2 ** sign)),
    handles: [
      {x: x + r, y, label: "Drag to size", to: (spot) => sized(plate.shifted(0, Math.hypot(spot.x - x, spot.y - y)))},
    ],
    removed: () => ({[edgeKey]: 0}),
  };
}

/**
 * The gradient has no place, so it is an arrow in a corner, which points toward the warmth.
 * @param {PlateEditor} plate
 * @returns {BoardThing}
 */
function gradientThing(plate) {
  const [gx, gy] = gradientKeys.map((key) => plate.get(key));
  const steepness = Math.hypot(gx, gy);
  const [x, y, reach] = [plate.size.width - 62, 46, 32];
  const tip = {x: x + (reach * gx) / steepness, y: y + (reach * gy) / steepness};
  const pointing = (/** @type {number} */ dx, /** @type {number} */ dy, size = steepness) => {
    const angle = Math.atan2(dy, dx);
    return plate.allowed(
      Object.fromEntries(
        [Math.cos(angle), Math.sin(angle)].map((part, i) => [
          gradientKeys[i],
          snapTo(size * part, roundStep(size / 500)),
        ]),
      ),
    );
  };
  return {
    id: "gradient",
    label: "Temperature gradient",
    fields: () => [
      settingField(plate, "environment.temperature.centre_c", "At the centre"),
      settingField(plate, gradientKeys[0], "Rise to the right"),
      settingField(plate, gradientKeys[1], "Rise downward"),
    ],
    figure: () => [
      sketch("circle", {cx: x, cy: y, r: reach, class: "d-dial"}),
      sketch("path", {
        d: "M-24 0H24m-7 -5l7 5l-7 5",
        class: "d-arrow",
        transform: `translate(${x} ${y}) rotate(${(Math.atan2(gy, gx) * 180) / Math.PI})`,
      }),
      drawnLabel(`warmer, ${Number(steepness.toPrecision(2))} °C/mm`, plate.size.width - 6, y + reach + 16, "end"),
    ],
    moved: (dx, dy) => pointing(tip.x - x + dx, tip.y - y + dy),
    resized: (sign) => pointing(gx, gy, steepness * 1.2 ** sign),
    handles: [{...tip, label: "Drag toward the warm side", to: (spot) => pointing(spot.x - x, spot.y - y)}],
    removed: () => ({[gradientKeys[0]]: 0, [gradientKeys[1]]: 0}),
  };
}

/**
 * Lines of equal temperature, on a shade from cold to warm.
 * @param {PlateEditor} plate
 */
function gradientShade(plate) {
  const [gx, gy] = gradientKeys.map((key) => plate.get(key));
  const perUnit = (Math.hypot(gx, gy) * plate.scale) / 1000;
  const middle = plate.get("environment.temperature.centre_c") + (gx * plate.centre.x + gy * plate.centre.y) / 1000;
  const step = roundStep(200 * perUnit);
  const reach = Math.hypot(plate.size.width, plate.size.height) / 2;
  const angle = (Math.atan2(gy, gx) * 180) / Math.PI;
  return sketch(
    "g",
    {
      key: "gradient",
      class: "d-shade",
      transform: `translate(${plate.size.width / 2} ${plate.size.height / 2}) rotate(${angle})`,
    },
    sketch("rect", {x: -reach, y: -reach, width: 2 * reach, height: 2 * reach, fill: "url(#d-slope)"}),
    Array.from({length: 13}, (_, i) => {
      const degrees = snapTo(middle + (i - 6) * step, step);
      const x = (degrees - middle) / perUnit;
      return [
        sketch("line", {x1: x, x2: x, y1: -reach, y2: reach, class: "d-isotherm"}),
        sketch(
          "g",
          {transform: `translate(${x} ${plate.size.height / 4}) rotate(${-angle})`},
          drawnLabel(`${degrees} °C`, 0, 0),
        ),
      ];
    }),
  );
}

/** A Gaussian out to three spreads for each kind of field, and the gradient's ramp. */
function fieldShades() {
  const stop = (/** @type {string} */ style, /** @type {number} */ offset, /** @type {number} */ opacity) =>
    sketch("stop", {offset, class: `d-${style}`, "stop-color": "currentColor", "stop-opacity": opacity});
  return sketch(
    "defs",
    {},
    ["food", "repellent", "warm", "cold"].map((style) =>
      sketch(
        "radialGradient",
        {id: `d-hill-${style}`},
        Array.from({length: 13}, (_, i) => stop(style, i / 12, i === 12 ? 0 : 0.4 * Math.exp(-((i / 4) ** 2) / 2))),
      ),
    ),
    sketch(
      "linearGradient",
      {id: "d-slope"},
      stop("cold", 0, 0.25),
      stop("cold", 0.5, 0),
      stop("warm", 0.5, 0),
      stop("warm", 1, 0.25),
    ),
  );
}
