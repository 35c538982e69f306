// Draws frames, midlines and timelines. The scripts of this folder share one scope, and this one comes first.
"use strict";

/**
 * @typedef {[number, number]} Pixel
 * @typedef {[number, number, string]} Run  The first frame, the last, and a status or a state.
 * @typedef {{worm: string, status: string, points: Pixel[]}} Midline
 * @typedef {{role: "first" | "head" | "sample", frame: number, worm: string, status: string,
 *   area: [number, number, number, number], image: string, midlines: Midline[]}} View
 * @typedef {{frame: number, x: number, y: number}} Click
 * @typedef {{frameCount: number, duration: string, trackCount: number, midlineShare: number,
 *   counts: Record<string, number>, headKnown: boolean, heads: Click[], choices: Record<string, string>,
 *   worms: {name: string, statuses: Run[], states: Run[]}[], views: View[]}} Tracking
 * @typedef {{name: string, concerns: string[], error: string, warnings: string[], pictureNote: string,
 *   tracking: Tracking | null}} Sheet
 */

/** @param {string} selector @param {ParentNode} parent */
function part(selector, parent = document) {
  return /** @type {HTMLElement} */ (parent.querySelector(selector));
}

/**
 * Strings become text, never markup.
 * @param {string} selector  A tag and its classes, as "p.caution.error".
 * @param {(Node | string)[]} children
 */
function html(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children);
  return element;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}

/** @param {number} count @param {string} noun */
function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {Midline} midline */
function endsOf(midline) {
  return [midline.points[0], midline.points[midline.points.length - 1]];
}

/**
 * About a hundredth of a picture's side, in the frame's pixels.
 * @param {View} view
 */
function unitOf(view) {
  return Math.max(view.area[2], view.area[3]) / (view.role === "first" ? 220 : 100);
}

/**
 * A picture whose coordinates are the frame's pixels.
 * @param {View} view @param {Tracking} tracking
 */
function drawView(view, tracking) {
  const [x, y, width, height] = [view.area[0] - 0.5, view.area[1] - 0.5, view.area[2], view.area[3]];
  const unit = unitOf(view);
  const picture = /** @type {SVGSVGElement} */ (svg("svg", {
    "class": "picture", "viewBox": `${x} ${y} ${width} ${height}`, "role": "img", "aria-label": `Frame ${view.frame}`,
  }));
  if (view.image) {
    picture.append(svg("image", {x, y, width, height, href: view.image, preserveAspectRatio: "none"}));
  }
  /** @param {Pixel} at @param {string} words */
  const label = (at, words) =>
    picture.append(svg("text", {"x": at[0] + 3 * unit, "y": at[1] + 2 * unit, "font-size": 7 * unit}, words));
  for (const midline of view.midlines) {
    const ends = endsOf(midline);
    const kind = midline.status === "coiled" ? "midline coiled" : "midline";
    const points = midline.points.join(" ");
    picture.append(svg("polyline", {class: "halo", points}), svg("polyline", {class: kind, points}));
    if (tracking.headKnown) {
      picture.append(svg("circle", {class: "head", cx: ends[0][0], cy: ends[0][1], r: 2 * unit}));
    }
    if (view.role === "head" && !tracking.headKnown) {
      ends.forEach((end, i) => label(end, "AB"[i]));
    } else if (view.role === "first" && tracking.trackCount > 1) {
      label(ends[0], midline.worm);
    }
  }
  return picture;
}

/** @param {Run[]} runs @param {number} frameCount @param {string} label */
function drawStrip(runs, frameCount, label) {
  const strip = svg("svg", {
    "class": "strip", "viewBox": `0 0 ${frameCount} 1`, "preserveAspectRatio": "none", "role": "img",
    "aria-label": label,
  });
  for (const [first, last, word] of runs) {
    const title = svg("title", {}, `${word}: frames ${first} to ${last}`);
    strip.append(svg("rect", {"x": first, "width": last + 1 - first, "height": 1, "data-word": word}, title));
  }
  return strip;
}

/**
 * A colour's key.
 * @param {string} word @param {string} text
 */
function drawKey(word, text = word) {
  const swatch = html("span.swatch");
  swatch.dataset.word = word;
  return html("span", swatch, text);
}

/**
 * The cells of a grid of two columns.
 * @param {Tracking} tracking @param {Record<string, string>} meanings
 */
function drawTimeline(tracking, meanings) {
  const {frameCount, worms} = tracking;
  /** @param {"statuses" | "states"} kind @param {string} title */
  const rows = (kind, title) => worms.flatMap((worm) => {
    const label = tracking.trackCount > 1 ? `${title}, worm ${worm.name}` : title;
    return [html("span", label), drawStrip(worm[kind], frameCount, label)];
  });
  const ticks = drawStrip([], frameCount, "Where the samples are");
  ticks.classList.add("ticks");
  for (const view of tracking.views.filter(({role}) => role === "sample")) {
    const half = frameCount / 250;
    ticks.append(svg("path", {d: `M${view.frame + 0.5} 1l${-half} -1h${2 * half}z`}));
  }
  const statusKeys = Object.entries(tracking.counts).sort((a, b) => b[1] - a[1]).map(([word, count]) =>
    drawKey(word, `${count} ${word}${word !== "ok" && meanings[word] ? ` (${meanings[word]})` : ""}`));
  const states = new Set(worms.flatMap((worm) => worm.states.map((run) => run[2])));
  const omitted = tracking.trackCount > worms.length ? `The ${worms.length} longest tracks are shown.` : "";
  return [
    html("span"),
    html("div.ends.quiet", html("span", "frame 0"), omitted, html("span", `${frameCount - 1} (${tracking.duration})`)),
    html("span.quiet", "Samples"), ticks,
    ...rows("statuses", "Status"), html("span"), html("div.legend", ...statusKeys),
    ...rows("states", "State"), html("span"), html("div.legend", ...[...states].sort().map((word) => drawKey(word))),
  ];
}
