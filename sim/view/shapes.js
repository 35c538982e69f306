"use strict";
// Coloured surfaces over nodes that move.

/** three.js, which Debian ships without its types. */
const three = /** @type {any} */ (window).THREE;

/** Lightness rises with activation, so that the order survives grey print and colour blindness. */
const activationRamp = ["#3d5a9e", "#8a55b0", "#e0587a", "#fb9a3c", "#ffe85c"];
const tissueColour = "#b9c6d2";
const wormColour = "#efe3c8";
const plainMuscleColour = "#c98a78";

/**
 * The colour of each muscle as red, green and blue, after one for all that is no muscle.
 * @param {Float64Array|null} levels
 * @param {boolean} hasMuscleCells They stand out even where their activations are not known.
 * @returns {number[][]}
 */
function paletteOf(levels, hasMuscleCells) {
  const plain = new three.Color(levels ? tissueColour : wormColour).toArray();
  if (!levels) {
    return [plain, ...Array(muscleCount).fill(hasMuscleCells ? new three.Color(plainMuscleColour).toArray() : plain)];
  }
  const stops = activationRamp.map((stop) => new three.Color(stop));
  const colourOf = (/** @type {number} */ level) => {
    const place = level * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    return Number.isNaN(level) ? plain : stops[below].clone().lerp(stops[below + 1], place - below).toArray();
  };
  return [plain, ...Array.from(levels, colourOf)];
}

/** Triangles that each take the colour of a muscle. */
class Surface {
  /**
   * @param {ArrayLike<number>} corners Three nodes for each triangle, anticlockwise from outside.
   * @param {ArrayLike<number>} muscles The muscle of each triangle, or -1.
   * @param {object} [look] Settings of the material.
   */
  constructor(corners, muscles, look = {}) {
    this.corners = corners;
    this.muscles = muscles;
    const geometry = new three.BufferGeometry();
    for (const name of ["position", "normal", "color"]) {
      geometry.setAttribute(name, new three.BufferAttribute(new Float32Array(3 * corners.length), 3));
    }
    this.object = new three.Mesh(geometry, new three.MeshPhongMaterial(
      {vertexColors: three.VertexColors, specular: 0x1c1c1c, shininess: 50, ...look}));
    this.object.frustumCulled = false;
    this.object.castShadow = true;
  }

  /**
   * @param {Float64Array} nodes
   * @param {number[][]} palette
   */
  update(nodes, palette) {
    const {position, normal, color} = this.object.geometry.attributes;
    const normals = nodeNormals(nodes, this.corners);
    for (let i = 0; i < this.corners.length; ++i) {
      const colour = palette[this.muscles[Math.floor(i / 3)] + 1];
      for (let axis = 0; axis < 3; ++axis) {
        position.array[3 * i + axis] = nodes[3 * this.corners[i] + axis];
        normal.array[3 * i + axis] = normals[3 * this.corners[i] + axis];
        color.array[3 * i + axis] = colour[axis];
      }
    }
    position.needsUpdate = normal.needsUpdate = color.needsUpdate = true;
  }
}

/**
 * At each node, the sum of the normals of its triangles, each weighted by its angle there. Other weights would show
 * how the faces were cut into triangles.
 * @param {Float64Array} nodes
 * @param {ArrayLike<number>} corners
 */
function nodeNormals(nodes, corners) {
  const normals = new Float64Array(nodes.length);
  const [a, b, c] = [new three.Vector3(), new three.Vector3(), new three.Vector3()];
  for (let i = 0; i < corners.length; i += 3) {
    a.fromArray(nodes, 3 * corners[i]);
    b.fromArray(nodes, 3 * corners[i + 1]).sub(a);
    c.fromArray(nodes, 3 * corners[i + 2]).sub(a);
    const area = a.crossVectors(b, c).length();
    const [first, second] = [Math.atan2(area, b.dot(c)), Math.atan2(area, b.lengthSq() - b.dot(c))];
    for (let k = 0; area > 0 && k < 3; ++k) {
      const weight = (k === 0 ? first : k === 1 ? second : Math.PI - first - second) / area;
      normals[3 * corners[i + k]] += weight * a.x;
      normals[3 * corners[i + k] + 1] += weight * a.y;
      normals[3 * corners[i + k] + 2] += weight * a.z;
    }
  }
  return normals;
}

/** The triangles of tubes whose nodes come in rings. */
class RingFaces {
  /** @param {number} sides The nodes in a ring. */
  constructor(sides) {
    this.sides = sides;
    /** @type {number[]} */
    this.corners = [];
    /** @type {number[]} */
    this.muscles = [];
  }

  /**
   * Joins a ring to the next. Its nodes go anticlockwise as seen from the next.
   * @param {number} ring
   * @param {(side: number) => number} muscleOf
   */
  join(ring, muscleOf) {
    const {sides} = this;
    for (let side = 0; side < sides; ++side) {
      const [a, b] = [ring * sides + side, ring * sides + (side + 1) % sides];
      this.corners.push(a, b, b + sides, a, b + sides, a + sides);
      this.muscles.push(muscleOf(side), muscleOf(side));
    }
  }

  /**
   * @param {number} ring
   * @param {boolean} isFirst Whether the ring starts its tube or ends it.
   */
  close(ring, isFirst) {
    const start = ring * this.sides;
    for (let node = start + 2; node < start + this.sides; ++node) {
      this.corners.push(start, isFirst ? node : node - 1, isFirst ? node - 1 : node);
      this.muscles.push(-1);
    }
  }
}

/**
 * Places a ring's nodes across an axis.
 * @param {Float64Array} nodes
 * @param {number} ring
 * @param {number[][]} outline For each node, how far it is to the left of the axis and above it.
 * @param {{centre: any, axis: any, radius: number}} place
 */
function placeRing(nodes, ring, outline, {centre, axis, radius}) {
  const left = new three.Vector3(-axis.y, axis.x, 0).normalize();
  const up = axis.clone().cross(left).normalize();
  const node = new three.Vector3();
  outline.forEach(([across, above], side) => {
    node.copy(centre).addScaledVector(left, across * radius).addScaledVector(up, above * radius)
      .toArray(nodes, 3 * (ring * outline.length + side));
  });
}

/** @param {number} sides */
function circleOutline(sides) {
  return Array.from({length: sides}, (_, side) => [Math.cos, Math.sin].map((f) => f(2 * Math.PI * side / sides)));
}
