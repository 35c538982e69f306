"use strict";
// Touches, taps, stimulation and the schedule, on the run's time axis.

const timelineSize = {width: 700, lane: 26, margin: 10};
const scheduleKey = "controller.schedule";

/** @typedef {{name: string, key: string, place?: string, sense?: string}} TimeLane */

class TimelineEditor extends BoardEditor {
  /** @returns {TimeLane[]} */
  lanes() {
    const {controller} = combinationOf(this.draft);
    return [
      {name: "Front touch", key: "environment.touches", place: "front", sense: "touch_front"},
      {name: "Rear touch", key: "environment.touches", place: "rear", sense: "touch_rear"},
      {name: "Tap", key: "environment.taps", sense: "tap"},
      ...(controller === "none" ? [] : [{name: "Stimulation", key: "stimulate"}]),
      ...(controller === "schedule" ? [{name: "Action", key: scheduleKey}] : []),
    ];
  }

  /**
   * The events of a lane, each with its place in its list. The schedule's follow each other.
   * @param {TimeLane} lane
   */
  events({key, place}) {
    let end_s = 0;
    return this.items(key)
      .map((item, index) => {
        const time_s = item.time_s ?? end_s;
        end_s += item.duration_s;
        return {...item, time_s, index};
      })
      .filter((event) => event.place === place);
  }

  /** Seconds for each unit of the drawing. It takes in late events, but holds still during a drag. */
  secondsPerUnit() {
    const starts = startTimes(this.draft).map((time_s) => 1.03 * time_s);
    return Math.max(this.get("duration_s"), ...starts) / (timelineSize.width - 2 * timelineSize.margin);
  }

  /**
   * The same stimulus to the muscle on the other side, which the flat body needs kept alike; or -1.
   * @param {string} key
   * @param {number} index
   */
  twinOf(key, index) {
    const pulse = this.draft.get(key)[index];
    if (key !== "stimulate" || this.get("engine") !== "planar" || !/^[DV][LR]\d/.test(pulse.name)) {
      return -1;
    }
    const twin = {...pulse, name: pulse.name.replace(/[LR]/, pulse.name[1] === "L" ? "R" : "L")};
    return this.draft.get(key).findIndex((/** @type {any} */ other) => sameSetting(other, twin));
  }

  /** @param {string} key @param {number} index @param {Changes} members */
  withMembers(key, index, members) {
    const changes = super.withMembers(key, index, members);
    const twin = "name" in members ? -1 : this.twinOf(key, index);
    if (twin >= 0) {
      changes[key][twin] = {...changes[key][index], name: changes[key][twin].name};
    }
    return changes;
  }

  /** @param {string} key @param {number} index */
  withoutItem(key, index) {
    const gone = [index, this.twinOf(key, index)];
    return {[key]: this.draft.get(key).filter((/** @type {any} */ _, /** @type {number} */ i) => !gone.includes(i))};
  }

  /** @param {TimeLane} lane */
  add({key, place}) {
    const time_s = freeTime(this.draft);
    const neurons = neuronCells((one) => this.get(one));
    const name = neurons.find((one) => one === "AVA") ?? neurons[0] ?? "D*";
    if (key === scheduleKey) {
      this.place(key, {action: "reverse", duration_s: 4});
    } else if (key === "stimulate") {
      this.place(key, {name, time_s});
    } else {
      this.place(key, place ? {place, time_s} : {time_s});
    }
  }

  /**
   * Moves an action to another place in the schedule.
   * @param {number} index
   * @param {number} to
   * @returns {Changes}
   */
  reordered(index, to) {
    const actions = [...this.draft.get(scheduleKey)];
    const place = Math.max(0, Math.min(actions.length - 1, to));
    actions.splice(place, 0, ...actions.splice(index, 1));
    this.selected = `${scheduleKey}.${place}`;
    return {[scheduleKey]: actions};
  }

  /** @param {TimeLane} lane @param {any} event @param {number} top @param {number} perUnit @returns {BoardThing} */
  thing(lane, event, top, perUnit) {
    const {key} = lane;
    const {index, time_s, duration_s} = event;
    const tick = roundStep(4 * perUnit);
    const x = timelineSize.margin + time_s / perUnit;
    const width = Math.max(9, duration_s / perUnit);
    const isAction = key === scheduleKey;
    const text = isAction ? readableName(event.action) : (event.name ?? "");
    const set = (/** @type {Changes} */ members) => this.withMembers(key, index, members);
    const lasting = (/** @type {number} */ seconds) => set({duration_s: Math.max(tick, snapTo(seconds, tick))});
    const others = isAction ? this.events(lane).filter((other) => other.index !== index) : [];
    const placeAt = (/** @type {number} */ seconds) =>
      others.filter((other) => other.time_s + other.duration_s / 2 < seconds).length;
    const shift = (/** @type {string} */ label, /** @type {number} */ by) =>
      actionButton(label, () => this.draft.set(this.reordered(index, index + by)));
    return {
      id: `${key}.${index}`,
      label: `${isAction ? text : `${lane.name} ${text}`.trim()} at ${snapTo(time_s, 0.001)} s`,
      fields: () =>
        memberFields(this, key, index).map((field) =>
          field.label === "Name" ? {...field, label: "Cell", list: "d-cell-names"} : field,
        ),
      figure: () => [
        sketch("rect", {
          x,
          y: top + 4,
          width,
          height: timelineSize.lane - 8,
          rx: 3,
          class: isAction ? "d-action" : "d-event",
        }),
        drawnLabel(
          isAction ? text.slice(0, Math.floor(width / 6.5)) : text,
          isAction ? x + 2 : x + width + 13,
          top + 17,
          "start",
        ),
      ],
      moved: (dx, dy, byKey) =>
        isAction
          ? this.reordered(index, byKey ? index + Math.sign(dx + dy) : placeAt(time_s + duration_s / 2 + dx * perUnit))
          : set({
              time_s:
                dx === 0
                  ? time_s
                  : Math.min(snapTo(time_s + dx * perUnit, tick), Math.max(time_s, this.get("duration_s"))),
            }),
      resized: (sign) => lasting(duration_s + 2 * sign * tick),
      handles: [
        {
          x: x + width + (isAction ? 0 : 6),
          y: top + timelineSize.lane / 2,
          label: "Drag to set how long it lasts",
          to: (spot, start) => lasting(duration_s + (spot.x - start.x) * perUnit),
        },
      ],
      removed: () => this.withoutItem(key, index),
      extras: () => (isAction ? [sketch("div", {class: "d-tools"}, shift("Earlier", -1), shift("Later", 1))] : []),
    };
  }

  /**
   * Stacks the lanes. Events that would hide each other get a row each.
   * @param {number} perUnit
   */
  layOut(perUnit) {
    let top = 0;
    return this.lanes().map((lane) => {
      const /** @type {number[]} */ rowEnds = [];
      const things = this.events(lane).map((event) => {
        const free = lane.key === scheduleKey ? 0 : rowEnds.findIndex((end_s) => end_s <= event.time_s);
        const row = free >= 0 ? free : Math.min(3, rowEnds.length);
        rowEnds[row] = event.time_s + event.duration_s + (event.name ? 16 + 8 * event.name.length : 0) * perUnit;
        return this.thing(lane, event, top + row * timelineSize.lane, perUnit);
      });
      const height = Math.max(1, rowEnds.length) * timelineSize.lane;
      top += height;
      return {lane, things, top: top - height, height};
    });
  }

  /** @param {number} bottom @param {number} perUnit */
  axis(bottom, perUnit) {
    const {width, margin} = timelineSize;
    const step = roundStep(110 * perUnit);
    const end = margin + this.get("duration_s") / perUnit;
    return sketch(
      "g",
      {key: "axis"},
      Array.from({length: Math.floor(((width - 2 * margin) * perUnit) / step + 1e-6) + 1}, (_, i) => {
        const x = margin + (i * step) / perUnit;
        return [
          sketch("line", {x1: x, x2: x, y2: bottom + 3, class: "d-rule"}),
          drawnLabel(`${snapTo(i * step, step)} s`, x, bottom + 15, x > width - 25 ? "end" : "middle"),
        ];
      }),
      sketch(
        "rect",
        {x: end, width: width - end, height: bottom, class: "d-after"},
        sketch("title", {}, "After the end of the run"),
      ),
    );
  }

  notices() {
    const lanes = this.lanes();
    const felt = lanes.filter((lane) => lane.sense && this.events(lane).length > 0);
    const last_s = lanes
      .flatMap((lane) => this.events(lane))
      .reduce((latest, event) => Math.max(latest, event.time_s), 0);
    const longer_s = withinRange(this.node("duration_s"), Math.ceil(last_s + 10));
    return [
      oneSidedLine(this) || this.problemLines((key) => lanes.some((lane) => lane.key === key), "error"),
      unsensedLine(this, Object.fromEntries(felt.map((lane) => [lane.sense, `the ${lane.name.toLowerCase()}`]))),
      last_s >= this.get("duration_s") &&
        noticeLine(
          "warning",
          `Something starts at ${snapTo(last_s, 0.001)} s, when the run has ended.`,
          actionButton(`Run for ${longer_s} s`, () => this.draft.set({duration_s: longer_s})),
        ),
      outcomeLine(this),
    ];
  }

  /** @returns {any[]} */
  view() {
    const perUnit = this.secondsPerUnit();
    const rows = this.layOut(perUnit);
    const things = rows.flatMap((row) => row.things);
    const bottom = rows.reduce((sum, row) => sum + row.height, 0);
    const cells = [...neuronCells((key) => this.get(key)), "D*", "V*", ...muscleCells()];
    return [
      sketch(
        "div",
        {class: "d-main"},
        sketch(
          "div",
          {class: "d-lanes"},
          sketch(
            "div",
            {
              class: "d-lane-names",
              style: `grid-template-rows: ${rows.map((row) => `${row.height}fr`).join(" ")} 20fr`,
            },
            rows.map(({lane}) =>
              actionButton(`+ ${lane.name}`, () => this.add(lane), {
                key: lane.name,
                "aria-label": `Add ${lane.name.toLowerCase()}`,
                "data-add": lane.name.toLowerCase(),
              }),
            ),
          ),
          sketch(
            "svg",
            {
              class: "d-drawing",
              viewBox: `0 0 ${timelineSize.width} ${bottom + 20}`,
              role: "group",
              "aria-label": "The timeline",
            },
            rows.map(({top, height}) =>
              sketch("line", {x2: timelineSize.width, y1: top + height, y2: top + height, class: "d-rule"}),
            ),
            this.axis(bottom, perUnit),
            this.figures(things),
          ),
        ),
        this.notices(),
        sketch(
          "datalist",
          {id: "d-cell-names"},
          cells.map((value) => sketch("option", {value})),
        ),
      ),
      this.sidePanel(
        things,
        things.length === 0
          ? "Add a touch, a tap or the stimulation of a cell, and drag it to its time."
          : this.selectedOf(things)?.id.startsWith("stimulate")
            ? "Name a neuron, or a muscle such as DL05. A * stands for any ending."
            : "",
      ),
    ];
  }
}

/** @param {HTMLElement} host @param {Draft} draft */
function createTimelineEditor(host, draft) {
  return new TimelineEditor(host, draft, "timeline").open();
}
