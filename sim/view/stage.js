"use strict";
// What surrounds the worm: light, the plate with its grid, and the trail.

const plateColour = "#1b2a3a";

/** The scene of one panel. The light and the plate go where the camera looks, so that they have no edge. */
class Stage {
  /** @param {boolean} hasGrid A grid under a worm whose path is unknown would make it seem to stay put. */
  constructor(hasGrid) {
    this.scene = new three.Scene();
    this.scene.background = new three.Color(plateColour);
    const sky = new three.HemisphereLight(0xffffff, 0xb0b8c0, 0.68);
    sky.position.set(0, 0, 1);
    this.sun = new three.DirectionalLight(0xffffff, 0.36);
    this.sun.castShadow = true;
    this.sun.shadow.mapSize.set(1024, 1024);
    this.sun.shadow.radius = 3;
    this.plate = new three.Mesh(new three.PlaneBufferGeometry(2, 2), new three.ShadowMaterial({opacity: 0.45}));
    this.plate.material.depthWrite = false;
    this.plate.receiveShadow = true;
    this.plate.renderOrder = -1;
    this.grid = new three.GridHelper(120, 120, 0x0e1318, 0x0e1318);
    // Added to what is under it, so that it hides no contour.
    this.grid.material.blending = three.AdditiveBlending;
    this.grid.rotation.x = Math.PI / 2;
    this.grid.material.depthWrite = false;
    this.grid.renderOrder = -3;
    this.grid.visible = hasGrid;
    this.scene.add(sky, this.sun, this.sun.target, this.plate, this.grid);
  }

  /**
   * @param {any} target What the camera looks at.
   * @param {number} reach How far it sees to each side.
   * @param {number} spacing Of the grid.
   * @param {number[]} gridOrigin A point where its lines cross.
   */
  centreOn(target, reach, spacing, gridOrigin) {
    const side = 1.5 * reach + 0.5;
    this.sun.target.position.set(target.x, target.y, 0);
    this.sun.position.set(-0.55, -0.2, 1).multiplyScalar(2 * side).add(this.sun.target.position);
    Object.assign(this.sun.shadow.camera, {left: -side, right: side, top: side, bottom: -side, near: 0, far: 5 * side})
      .updateProjectionMatrix();
    this.plate.position.copy(this.sun.target.position);
    this.plate.scale.setScalar(side);
    const [x, y] = [target.x, target.y].map((value, axis) => (
      gridOrigin[axis] + spacing * Math.round((value - gridOrigin[axis]) / spacing)));
    this.grid.position.set(x, y, 0);
    this.grid.scale.setScalar(spacing);
  }
}

const trailVertexShader = `
  attribute vec2 moment;  // The time, and the piece of the path.
  uniform float halfWidth;
  varying vec2 here;
  void main() {
    here = moment;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position + normal * halfWidth, 1.0);
  }`;

const trailFragmentShader = `
  uniform vec2 now;
  uniform vec3 colour;
  uniform float past;
  varying vec2 here;
  void main() {
    if (abs(here.y - now.y) > 0.5 || (past > 0.5 && here.x > now.x)) discard;
    gl_FragColor = vec4(colour, 1.0);
  }`;

/** The path of the middle of a body: bright up to now, and dim ahead. It breaks at each gap. */
class Trail {
  /** @param {WormTrack} worm */
  constructor(worm) {
    this.start = worm.times[0];
    const geometry = Trail.ribbon(worm);
    this.uniforms = {halfWidth: {value: 0}, now: {value: new three.Vector2()}};
    this.object = new three.Group();
    ["#566b80", "#4fbfb2"].forEach((colour, past) => {
      const ribbon = new three.Mesh(geometry, new three.ShaderMaterial({
        uniforms: {...this.uniforms, colour: {value: new three.Color(colour)}, past: {value: past}},
        vertexShader: trailVertexShader, fragmentShader: trailFragmentShader, side: three.DoubleSide,
        depthWrite: false,
      }));
      ribbon.frustumCulled = false;
      ribbon.renderOrder = past - 2;
      this.object.add(ribbon);
    });
  }

  /** @param {WormTrack} worm */
  static ribbon(worm) {
    const middleStation = 15;
    /** @type {Record<string, number[]>} */
    const arrays = {position: [], normal: [], moment: []};
    for (const frame of worm.seen.filter((seen) => worm.joined[seen])) {
      const ends = [frame, frame + 1].map((end) => vectorAt(worm.midlines.points(end), middleStation).setZ(0));
      const {x, y} = ends[1].clone().sub(ends[0]).normalize();
      for (const [end, side] of [[0, -1], [1, -1], [1, 1], [0, -1], [1, 1], [0, 1]]) {
        const overlap = end - 0.5;
        arrays.position.push(ends[end].x, ends[end].y, 0);
        arrays.normal.push(overlap * x - side * y, overlap * y + side * x, 0);
        arrays.moment.push(worm.times[frame + end] - worm.times[0], worm.pieces[frame]);
      }
    }
    const geometry = new three.BufferGeometry();
    for (const [name, values] of Object.entries(arrays)) {
      geometry.setAttribute(name, new three.Float32BufferAttribute(values, name === "moment" ? 2 : 3));
    }
    return geometry;
  }

  /**
   * @param {number} time
   * @param {number} piece The only one that is drawn, as no other is known to lie anywhere from it.
   * @param {number} halfWidth
   */
  update(time, piece, halfWidth) {
    this.uniforms.now.value.set(time - this.start, piece);
    this.uniforms.halfWidth.value = halfWidth;
  }
}
