// Builds the list of recordings. A recording's pictures are drawn only once it is open and near the window.
"use strict";

/** @type {Sheet[]} */
const sheets = JSON.parse(part("#sheet-data").textContent || "");
/** @type {Record<string, string>} */
const meanings = JSON.parse(part("#status-meanings").textContent || "");
/** @type {Map<string, Heads>} */
const headsByName = new Map();
const openAtFirst = 10;
let savedTable = "";

function showClickCount() {
  const count = [...headsByName.values()].reduce((sum, heads) => sum + heads.clicks.size, 0);
  const unsaved = headsTable(headsByName) !== savedTable;
  part("#click-count").textContent = `${counted(count, "head")} marked${unsaved ? ", not saved" : ""}`;
  part("#save").toggleAttribute("disabled", count === 0 && !unsaved);
}

function save() {
  savedTable = headsTable(headsByName);
  const link = document.createElement("a");
  // The byte-order mark makes Excel read the names as UTF-8.
  link.href = URL.createObjectURL(new Blob(["\ufeff", savedTable], {type: "text/csv"}));
  link.download = "heads.csv";
  link.click();
  showClickCount();
}

/** @param {Heads} heads */
function drawTracking(heads) {
  const {tracking} = heads;
  const content = document.importNode(/** @type {HTMLTemplateElement} */ (part("#tracked")).content, true);
  for (const view of tracking.views) {
    if (view.role === "first") {
      part(".first-frame", content).append(html("figure", clickablePicture(view, heads)));
    } else if (view.role === "head") {
      part(".heads", content).append(headChooser(view, heads));
    } else {
      const place = `${tracking.trackCount > 1 ? `worm ${view.worm}, ` : ""}frame ${view.frame}`;
      const caption = html("figcaption", drawKey(view.status), " · ", html("span.quiet", place));
      part(".samples", content).append(html("figure", drawView(view, tracking), caption));
    }
  }
  part(".timeline", content).append(...drawTimeline(tracking, meanings));
  part(".choices", content).append(
    ...Object.entries(tracking.choices).map(([key, value]) => html("div", html("dt", key), html("dd", value))));
  return content;
}

/** @param {Sheet} sheet @param {Heads | undefined} heads */
function drawSummary(sheet, heads) {
  const badges = sheet.concerns.map((word) => html(word === "failed" ? "span.badge.failed" : "span.badge", word));
  const summary = html("summary", html("span.name", sheet.name), ...badges);
  if (heads) {
    const {midlineShare, trackCount, duration, worms, frameCount} = heads.tracking;
    const clicked = html("span.badge.clicked", "head marked");
    heads.watch(() => clicked.toggleAttribute("hidden", heads.clicks.size === 0));
    const share = `${midlineShare === 1 ? 100 : Math.min(100 * midlineShare, 99.9).toFixed(1)} % with a midline`;
    const figures = [...trackCount > 1 ? [counted(trackCount, "track")] : [], duration, share];
    const runs = worms.flatMap((worm) => worm.statuses);
    const gaps = runs.filter((run) => run[2] !== "ok" && run[2] !== "coiled").slice(0, 100);
    const strip = drawStrip([[0, frameCount - 1, "ok"], ...gaps], frameCount, "Frames without a midline");
    summary.append(clicked, html("span.figures.quiet", figures.join(" · ")), strip);
  }
  return summary;
}

/** @param {Sheet} sheet @param {number} position */
function drawSheet(sheet, position) {
  const heads = sheet.tracking ? new Heads(sheet.tracking, showClickCount) : undefined;
  const notes = [...sheet.warnings, sheet.pictureNote].filter(Boolean)
    .map((note) => html("p.caution", note[0].toUpperCase() + note.slice(1)));
  const content = html("div.content", ...sheet.error ? [html("p.caution.error", sheet.error)] : [], ...notes);
  if (heads) {
    headsByName.set(sheet.name, heads);
    content.classList.add("waiting");
    const observer = new IntersectionObserver((changes) => {
      if (changes.some((change) => change.isIntersecting) && content.classList.contains("waiting")) {
        observer.disconnect();
        content.classList.remove("waiting");
        content.append(drawTracking(heads));
      }
    }, {rootMargin: "1500px"});
    observer.observe(content);
  }
  const details = html("details.sheet", drawSummary(sheet, heads), content);
  details.toggleAttribute("open", position < openAtFirst);
  return details;
}

function start() {
  const rows = sheets.map(drawSheet);
  part("#sheets").append(...rows);
  const urgent = sheets.filter((sheet) => sheet.concerns.length > 0).length;
  part("#tally").textContent = `${counted(sheets.length, "recording")}. ` + (urgent === 0
    ? "None has failed, lacks a head, has under 90 % of its midlines or drew a warning."
    : `${urgent} ${urgent === 1 ? "needs attention and comes" : "need attention and come"} first.`);

  const filter = /** @type {HTMLInputElement} */ (part("#filter"));
  const onlyConcerns = /** @type {HTMLInputElement} */ (part("#only-concerns"));
  part("#tools").addEventListener("input", () => {
    sheets.forEach((sheet, i) => {
      const named = sheet.name.toLowerCase().includes(filter.value.trim().toLowerCase());
      rows[i].hidden = !named || (onlyConcerns.checked && sheet.concerns.length === 0);
    });
    part("#none-shown").hidden = rows.some((row) => !row.hidden);
  });
  let allOpen = sheets.length <= openAtFirst;
  const nameUnfold = () => part("#unfold").replaceChildren(allOpen ? "Close all" : "Open all");
  nameUnfold();
  part("#unfold").addEventListener("click", () => {
    allOpen = !allOpen;
    rows.forEach((row) => row.toggleAttribute("open", allOpen));
    nameUnfold();
  });

  savedTable = headsTable(headsByName);
  showClickCount();
  part("#save").addEventListener("click", save);
  window.addEventListener("beforeunload", (event) => {
    if (headsTable(headsByName) !== savedTable) {
      event.preventDefault();
    }
  });
}

start();
