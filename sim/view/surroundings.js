"use strict";
// What lies on the plate, and what touches the worm. The data's axes are the image's, in micrometres.

/** Sources count as near a path within this many of its widths, or of the worm's lengths. */
const nearness = {widths: 1, lengths: 5};

/** A touch fades for this long after its end, so that a brief one is seen. */
const afterglowSeconds = 0.5;

/**
 * @param {FieldData} field
 * @param {number} x
 * @param {number} y
 */
function fieldAt({base, slope, sources}, x, y) {
  return sources.reduce((sum, [x0, y0, spread, peak]) => (
    sum + peak * Math.exp(-((x - x0) ** 2 + (y - y0) ** 2) / spread ** 2 / 2)), base + slope[0] * x + slope[1] * y);
}

/**
 * A tint and contours for each field, and the dark beyond the plate's edge. The numbers are written into the shader,
 * as there may be more sources than a shader has uniforms.
 * @param {{field: FieldData, reach: number, step: number}[]} layers
 * @param {number} plateRadius
 */
function floorShader(layers, plateRadius) {
  const real = (/** @type {number} */ value) => `(${value.toExponential(8)})`;
  const vector = (/** @type {number[]} */ values) => `vec${values.length}(${values.map(real)})`;
  const colour = (/** @type {string} */ name) => vector(new three.Color(name).toArray());
  const hill = (/** @type {number[]} */ [x, y, spread, peak]) => (
    `rise += ${real(peak)} * bell((place - ${vector([x, y])}) / ${real(spread)});`);
  const fields = layers.map(({field: {name, base, slope, sources}, reach, step}) => `
    rise = dot(${vector(slope)}, place);
    ${sources.map(hill).join("")}
    tint = rise < 0.0 ? ${colour("#57a8ff")} : ${colour(stimulusStyle(name).colour)};
    level = (rise + ${real(base % step)}) / ${real(step)};
    line = stroke(fract(level + 0.5) - 0.5, fwidth(level), 1.0) * (1.0 - smoothstep(0.1, 0.3, fwidth(level)));
    ${slope.some(Boolean) ? "" : `line *= step(${real(step / 4)}, abs(rise));`}
    floorColour = mix(floorColour, tint, 0.3 * min(1.0, abs(rise) / ${real(reach)}) + 0.3 * line);`);
  const edge = `
    level = length(place) - ${real(plateRadius)};
    floorColour = level > 0.0 ? ${colour("#080c12")} : floorColour;
    floorColour = mix(floorColour, ${colour("#8ea4ba")}, stroke(level, fwidth(level), 2.0));`;
  return `
    varying vec2 place;
    float bell(vec2 offset) { return exp(-0.5 * dot(offset, offset)); }
    float stroke(float away, float pixel, float width) {
      return clamp(width - abs(away) / max(pixel, 1e-9), 0.0, 1.0);
    }
    void main() {
      vec3 floorColour = ${colour(plateColour)}, tint;
      float rise, level, line;
      ${fields.join("")}
      ${plateRadius > 0 ? edge : ""}
      gl_FragColor = vec4(floorColour, 1.0);
    }`;
}

const floorVertexShader = `
  uniform vec3 toImage;  // The anchor, and the unit.
  varying vec2 place;
  void main() {
    place = ((modelMatrix * vec4(position, 1.0)).xy * toImage.z + toImage.xy) * vec2(1.0, -1.0);
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
    gl_Position.z = 0.0;
  }`;

class Surroundings {
  /**
   * @param {EnvironmentData} data
   * @param {Panel} panel
   * @param {HTMLElement} overlay
   */
  constructor(data, panel, overlay) {
    this.data = data;
    this.panel = panel;
    this.anchor = panel.space.anchor || [0, 0];
    const {unit} = panel.space;
    panel.bounds.forEach((box) => this.takeIn(box));
    const layers = data.fields.map((field) => this.measure(field)).filter(({reach}) => reach > 0);
    this.floor = new three.Mesh(new three.PlaneBufferGeometry(2, 2), new three.ShaderMaterial({
      uniforms: {toImage: {value: new three.Vector3(...this.anchor, unit)}}, extensions: {derivatives: true},
      vertexShader: floorVertexShader, fragmentShader: floorShader(layers, data.plateRadius), depthWrite: false,
    }));
    this.floor.renderOrder = -4;
    this.floor.visible = layers.length > 0 || data.plateRadius > 0;
    panel.stage.scene.add(this.floor);
    if (data.barriers.length > 0) {
      panel.stage.scene.add(this.barriers());
    }
    this.addLegend(addElement(overlay, "ul", "replay-fields"), layers);
    this.marks = Object.entries({touch_front: 9, touch_rear: 20, tap: 15, nose_touch: 0}).map(([name, station]) => (
      {name, station, element: addElement(overlay, "div", `replay-touch ${name}`, stimulusStyle(name).label)}));
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  toScene(x, y) {
    return new three.Vector3(x - this.anchor[0], -y - this.anchor[1], 0).divideScalar(this.panel.space.unit);
  }

  /**
   * Widens the box around a path by what lies near it.
   * @param {any} box
   */
  takeIn(box) {
    const path = box.clone();
    const {unit} = this.panel.space;
    const length = this.panel.run.length / unit;
    const near = Math.max(nearness.widths * path.getSize(new three.Vector3()).length(), nearness.lengths * length);
    const add = (/** @type {any} */ point, /** @type {number} */ radius, /** @type {number} */ within) => {
      const gap = path.distanceToPoint(point);
      if (gap - radius < within) {
        // Of a large thing, the side that faces the path is enough.
        const shown = Math.min(radius, length);
        const share = gap > 0 ? Math.max(0, 1 - (radius - shown) / gap) : 1;
        const centre = path.clampPoint(point, new three.Vector3()).lerp(point, share);
        box.union(new three.Box3(centre.clone(), centre.clone()).expandByVector(new three.Vector3(shown, shown, 0)));
      }
    };
    for (const [x, y, spread] of this.data.fields.flatMap(({sources}) => sources)) {
      // A wide source is sensed from further away.
      const within = Math.max(near, Math.min(3 * spread / unit, 4 * near));
      add(this.toScene(x, y), Math.min(spread / unit, length / 2), within);
    }
    const middle = path.getCenter(new three.Vector3());
    for (const [x1, y1, x2, y2, radius] of this.data.barriers) {
      const line = new three.Line3(this.toScene(x1, y1), this.toScene(x2, y2));
      const nearest = line.distance() > 0 ? line.closestPointToPoint(middle, true, new three.Vector3()) : line.start;
      add(nearest, radius / unit, 1.5 * length);
    }
  }

  /**
   * How far a field strays from its base, at its sources and around the path; and a round step for its contours.
   * @param {FieldData} field
   */
  measure(field) {
    const {unit} = this.panel.space;
    const corners = [...this.panel.bounds.values()].flatMap(({min, max}) => [min.x - 1, max.x + 1].flatMap((x) => (
      [min.y - 1, max.y + 1].map((y) => [x * unit + this.anchor[0], -y * unit - this.anchor[1]]))));
    const rises = [...corners, ...field.sources].map(([x, y]) => fieldAt(field, x, y) - field.base);
    const reach = Math.max(...rises.map(Math.abs));
    const range = Math.max(...rises) - Math.min(...rises, field.sources.length > 0 ? 0 : Infinity);
    return {field, reach, step: roundLength((range || reach) / 5, "px").length};
  }

  /** Posts and walls. They are drawn low, so that they hide little of the worm. */
  barriers() {
    const shapes = this.data.barriers.map(([x1, y1, x2, y2, radiusUm]) => {
      const ends = [this.toScene(x1, y1), this.toScene(x2, y2)];
      const heading = Math.atan2(ends[1].y - ends[0].y, ends[1].x - ends[0].x);
      const radius = radiusUm / this.panel.space.unit;
      const arcPoints = x1 === x2 && y1 === y2 ? 20 : 21;
      return new three.Shape(ends.flatMap(({x, y}, end) => Array.from({length: arcPoints}, (_, i) => {
        const angle = heading + Math.PI * (0.5 + end + i / 20);
        return new three.Vector2(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
      })));
    });
    const depth = 0.07 * this.panel.run.length / this.panel.space.unit;
    const mesh = new three.Mesh(new three.ExtrudeBufferGeometry(shapes, {depth, bevelEnabled: false}),
      new three.MeshLambertMaterial({color: "#8496a8"}));
    mesh.castShadow = true;
    return mesh;
  }

  /**
   * @param {HTMLElement} legend
   * @param {{field: FieldData, step: number}[]} layers
   */
  addLegend(legend, layers) {
    const add = (/** @type {string} */ background, /** @type {string} */ text) => {
      addElement(addElement(legend, "li", "", text), "span").style.background = background;
    };
    for (const {field: {name, base}, step} of layers) {
      const {label, unit, colour} = stimulusStyle(name);
      const signed = name === "temperature_c";
      const title = signed ? `${label} below and above ${base}${unit}` : label;
      add(`linear-gradient(to right, ${signed ? "#57a8ff, " : ""}${plateColour}, ${colour})`,
        `${title}: a line every ${Number(step.toPrecision(1))}${unit}`);
    }
    if (this.data.barriers.length > 0) {
      add("#8496a8", "Post or wall");
    }
    if (this.data.plateRadius > 0) {
      add("linear-gradient(to right, #0000 40%, #8ea4ba 40% 55%, #000 55%)",
        `Plate's edge, radius ${this.data.plateRadius / 1000} mm`);
    }
  }

  /**
   * @param {any} target What the camera looks at.
   * @param {number} reach How far it sees to each side.
   */
  centreOn(target, reach) {
    this.floor.position.set(target.x, target.y, 0);
    this.floor.scale.setScalar(2 * (reach + Math.abs(target.z)) / Math.sin(this.panel.viewpoint.elevation));
  }

  /**
   * 1 while a touch lasts, and less as it fades.
   * @param {string} name
   * @param {number} time
   */
  glow(name, time) {
    const {stimuli} = this.panel;
    if (name === "nose_touch") {
      const column = stimuli?.names.indexOf(name) ?? -1;
      return Number(column >= 0 && stimuli !== undefined && stimuli.range(column, time)[1] > 0);
    }
    const begun = this.data.pulses.filter((pulse) => pulse.name === name && pulse.from <= time + timeTolerance);
    return Math.max(0, ...begun.map(({to}) => (time < to ? 1 : 0.6 * (1 - (time - to) / afterglowSeconds))));
  }

  /**
   * @param {Pose} pose
   * @param {number} time
   */
  showTouches(pose, time) {
    for (const {name, station, element} of this.marks) {
      const glow = pose.gap ? 0 : this.glow(name, time);
      element.hidden = glow === 0;
      if (glow > 0) {
        const [left, top] = this.panel.onScreen(vectorAt(pose.points, station));
        Object.assign(element.style, {left: `${left}px`, top: `${top}px`, opacity: glow});
      }
    }
  }
}
