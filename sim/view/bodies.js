"use strict";
// The three ways to draw a worm: its boxes, its mesh, or a tube around its midline.

/**
 * @typedef {object} Figure
 * @property {any} object What goes into the scene.
 * @property {(points: Float64Array, palette: number[][], time: number) => void} update Takes the midline.
 */

/**
 * The muscle under one side of a ring. A simulated worm lies on its right side, so its left is up; and rings look
 * toward the tail, which puts the dorsal side on their left.
 * @param {number} joint
 * @param {number} side
 * @param {number} sides
 */
function muscleAt(joint, side, sides) {
  return joint < 0 || joint >= muscleCount / 4 ? -1 : 4 * joint + [0, 2, 3, 1][Math.floor(4 * side / sides)];
}

/**
 * @param {Float64Array} points
 * @param {number} index
 */
function vectorAt(points, index) {
  return new three.Vector3().fromArray(points, 3 * index);
}

/**
 * Each half of a box has the colours of the four muscles at the joint beside it.
 * @param {number[]} radii
 * @param {boolean} hasHeights
 * @returns {Figure}
 */
function boxFigure(radii, hasHeights) {
  const outline = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
  const faces = new RingFaces(outline.length);
  radii.forEach((_, box) => {
    faces.close(3 * box, true);
    faces.join(3 * box, (side) => muscleAt(box - 1, side, outline.length));
    faces.join(3 * box + 1, (side) => muscleAt(box, side, outline.length));
    faces.close(3 * box + 2, false);
  });
  const surface = new Surface(faces.corners, faces.muscles, {flatShading: true});
  const nodes = new Float64Array(3 * 3 * radii.length * outline.length);
  const update = (/** @type {Float64Array} */ points, /** @type {number[][]} */ palette) => {
    radii.forEach((radius, box) => {
      const axis = vectorAt(points, box + 1).sub(vectorAt(points, box));
      // A hairline between the boxes tells them apart where the body is straight.
      const margin = Math.min(0.2, 0.0012 / axis.length());
      [margin, 0.5, 1 - margin].forEach((share, ring) => {
        const centre = vectorAt(points, box).addScaledVector(axis, share);
        centre.z += hasHeights ? 0 : Math.max(...radii);
        placeRing(nodes, 3 * box + ring, outline, {centre, axis, radius});
      });
    });
    surface.update(nodes, palette);
  };
  return {object: surface.object, update};
}

/**
 * An adult's half width in body lengths, at a fraction of its length: a blunt head and a pointed tail.
 * @param {number} along
 * @param {boolean} headKnown If not, both ends are alike.
 */
function typicalRadius(along, headKnown) {
  const blunt = (/** @type {number} */ fromTip) => (1 - Math.max(0, 1 - fromTip / 0.25) ** 2) ** 0.42;
  const pointed = (/** @type {number} */ fromTip) => (1 - Math.max(0, 1 - fromTip / 0.3) ** 2) ** 0.85;
  return 0.034 * blunt(along) * (headKnown ? pointed : blunt)(1 - along);
}

/**
 * @param {number[]} stations How far along the body each is.
 * @param {RunData} run
 * @param {number} length In the scene.
 * @returns {Figure}
 */
function tubeFigure(stations, run, length) {
  // A crowd is drawn more coarsely, so that it still plays smoothly.
  const [sides, bodyCuts] = run.worms.length > 6 ? [8, [0]] : [16, [0, 0.25, 0.5, 0.75]];
  const outline = circleOutline(sides);
  const cuts = (/** @type {number} */ segment) => (
    segment === 0 || segment === stationCount - 2 ? [0, 0.03, 0.1, 0.25, 0.5, 0.75] : bodyCuts);
  /** Where the rings are, counted in stations. */
  const places = stations.flatMap((_, i) => (i + 1 < stationCount ? cuts(i).map((cut) => i + cut) : [i]));
  const fractions = Float64Array.from(stations);
  const radii = places.map((place) => {
    const i = Math.min(Math.floor(place), stationCount - 2);
    return length * typicalRadius(fractions[i] + (fractions[i + 1] - fractions[i]) * (place - i), run.headKnown);
  });
  const faces = new RingFaces(outline.length);
  places.slice(0, -1).forEach((place, ring) => {
    faces.join(ring, (side) => muscleAt(Math.floor(place - 0.5), side, outline.length));
  });
  const surface = new Surface(faces.corners, faces.muscles);
  const nodes = new Float64Array(3 * places.length * outline.length);
  const update = (/** @type {Float64Array} */ points, /** @type {number[][]} */ palette) => {
    const curve = new three.CatmullRomCurve3(stations.map((_, i) => vectorAt(points, i)), false, "chordal");
    places.forEach((place, ring) => {
      const [centre, axis] = [curve.getPoint(place / (stationCount - 1)), curve.getTangent(place / (stationCount - 1))];
      centre.z = run.hasHeights ? Math.max(centre.z, radii[ring]) : length * typicalRadius(0.5, true);
      placeRing(nodes, ring, outline, {centre, axis, radius: radii[ring]});
    });
    surface.update(nodes, palette);
  };
  return {object: surface.object, update};
}

/** A mesh between its recorded times. Each node rides with the station nearest to it, so that it turns as well. */
class MeshMotion {
  /**
   * @param {PointSeries} nodes
   * @param {WormTrack} worm
   */
  constructor(nodes, worm) {
    this.nodes = nodes;
    this.worm = worm;
    const [first, midline] = [nodes.points(0), this.midlineOf(0)];
    /** For each node, the station before it and its share of the way to the next. */
    this.seats = Array.from({length: first.length / 3}, (_, node) => MeshMotion.seatOf(vectorAt(first, node), midline));
  }

  /**
   * @param {any} node
   * @param {Float64Array} midline
   */
  static seatOf(node, midline) {
    let best = {station: 0, share: 0, distance: Infinity};
    for (let station = 0; station + 1 < stationCount; ++station) {
      const segment = new three.Line3(vectorAt(midline, station), vectorAt(midline, station + 1));
      const share = segment.closestPointToPointParameter(node, true);
      const distance = segment.at(share, new three.Vector3()).distanceTo(node);
      best = distance < best.distance ? {station, share, distance} : best;
    }
    return best;
  }

  /** @param {number} frame Of the mesh. */
  midlineOf(frame) {
    return this.worm.midlines.points(this.worm.lastSeen(this.nodes.times[frame]) || 0);
  }

  /**
   * A recorded mesh, carried from the midline of its time to another.
   * @param {number} frame
   * @param {Float64Array} to
   */
  carried(frame, to) {
    const [nodes, from] = [this.nodes.points(frame), this.midlineOf(frame)];
    const turns = Array.from({length: stationCount}, (_, station) => {
      const [a, b] = [from, to].map((line) => (
        vectorAt(line, Math.min(station + 1, stationCount - 1)).sub(vectorAt(line, Math.max(station - 1, 0)))));
      const angle = Math.atan2(a.x * b.y - a.y * b.x, a.x * b.x + a.y * b.y);
      return [Math.cos(angle), Math.sin(angle)];
    });
    const moved = new Float64Array(nodes.length);
    this.seats.forEach(({station, share}, node) => {
      for (let end = 0; end < 2; ++end) {
        const [i, k, weight] = [3 * node, 3 * (station + end), end ? share : 1 - share];
        const [cos, sin] = turns[station + end];
        const [x, y] = [nodes[i] - from[k], nodes[i + 1] - from[k + 1]];
        moved[i] += weight * (to[k] + cos * x - sin * y);
        moved[i + 1] += weight * (to[k + 1] + sin * x + cos * y);
        moved[i + 2] += weight * (to[k + 2] + nodes[i + 2] - from[k + 2]);
      }
    });
    return moved;
  }

  /**
   * @param {number} time
   * @param {Float64Array} midline
   */
  at(time, midline) {
    const {index, share} = locate(this.nodes.times, time);
    const nodes = this.carried(Math.max(0, index), midline);
    return share > 0 ? blend(nodes, this.carried(index + 1, midline), share) : nodes;
  }
}

/** @param {LayerData} data */
function unpackLayer(data) {
  return {corners: new Uint32Array(bufferOf(data.nodes)), muscles: new Int8Array(bufferOf(data.muscles))};
}

/**
 * Springs as spindles between their nodes.
 * @param {LayerData} data
 * @param {number[]} radii Of the rings along each.
 */
function springPart(data, radii) {
  const {corners, muscles} = unpackLayer(data);
  const outline = circleOutline(radii.length > 2 ? 8 : 3);
  const faces = new RingFaces(outline.length);
  muscles.forEach((muscle, spring) => {
    radii.slice(1).forEach((_, ring) => faces.join(spring * radii.length + ring, () => muscle));
  });
  const surface = new Surface(faces.corners, faces.muscles);
  const ringNodes = new Float64Array(3 * muscles.length * radii.length * outline.length);
  const update = (/** @type {Float64Array} */ nodes, /** @type {number[][]} */ palette) => {
    muscles.forEach((_, spring) => {
      const start = vectorAt(nodes, corners[2 * spring]);
      const axis = vectorAt(nodes, corners[2 * spring + 1]).sub(start);
      radii.forEach((radius, ring) => {
        const centre = start.clone().addScaledVector(axis, ring / (radii.length - 1));
        placeRing(ringNodes, spring * radii.length + ring, outline, {centre, axis, radius});
      });
    });
    surface.update(ringNodes, palette);
  };
  return {object: surface.object, update};
}

/**
 * The cuticle is drawn as glass, so that the muscles under it show.
 * @param {MeshData} mesh
 * @param {WormTrack} worm
 * @param {number} length In the scene.
 * @returns {Figure}
 */
function meshFigure(mesh, worm, length) {
  const motion = new MeshMotion(new PointSeries(mesh.nodes, worm.midlines.space), worm);
  const [core, cuticle] = [unpackLayer(mesh.core), unpackLayer(mesh.cuticle)];
  const parts = [
    new Surface(core.corners, core.muscles),
    new Surface(cuticle.corners, cuticle.muscles, {transparent: true, opacity: 0.12, specular: 0xb0b0b0}),
    springPart(mesh.fibres, [0.003, 0.0075, 0.009, 0.0075, 0.003].map((radius) => radius * length)),
    springPart(mesh.springs, [0.0012 * length, 0.0012 * length]),
  ].filter((part) => part.object.geometry.attributes.position.count > 0);
  const object = new three.Group();
  parts.forEach((part) => object.add(part.object));
  return {object, update: (points, palette, time) => {
    const nodes = motion.at(time, points);
    parts.forEach((part) => part.update(nodes, palette));
  }};
}

/**
 * @param {number[]} stations
 * @param {RunData} run
 * @param {WormTrack} worm
 */
function figureOf(stations, run, worm) {
  const {unit} = worm.midlines.space;
  if (run.boxRadii) {
    return boxFigure(run.boxRadii.map((radius) => radius / unit), run.hasHeights);
  }
  return run.mesh ? meshFigure(run.mesh, worm, run.length / unit) : tubeFigure(stations, run, run.length / unit);
}
