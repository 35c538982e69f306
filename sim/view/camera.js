"use strict";
// The point of view that all panels share. It has no perspective, so that one scale bar is true all over the picture.

const homeAngles = {azimuth: -0.25, elevation: 0.85};

class Viewpoint {
  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
    this.wholePath = false;
    this.azimuth = homeAngles.azimuth;
    this.elevation = homeAngles.elevation;
    this.zoom = 1;
    /** From what is followed to the middle of the picture, in the scene. */
    this.offset = new three.Vector3();
    /** The pixels in one unit of the scene, as last drawn. */
    this.magnification = 1;
    /** The directions for which the whole path fits, which stay as they are during an orbit. */
    this.fittedAxes = this.axes();
  }

  /** The picture's right and up, and the direction of the camera, in the scene. */
  axes() {
    const right = new three.Vector3(Math.cos(this.azimuth), Math.sin(this.azimuth), 0);
    const back = new three.Vector3(right.y, -right.x, 0).multiplyScalar(Math.cos(this.elevation))
      .setZ(Math.sin(this.elevation));
    return {right, up: back.clone().cross(right), back};
  }

  /**
   * Fits the picture again.
   * @param {{wholePath?: boolean, azimuth?: number, elevation?: number}} changes
   */
  reset(changes) {
    Object.assign(this, changes, {zoom: 1});
    this.offset.set(0, 0, 0);
    this.fittedAxes = this.axes();
    this.onChange();
  }

  /**
   * As by a drag of so many pixels.
   * @param {number} x
   * @param {number} y
   */
  orbit(x, y) {
    this.azimuth -= x / 150;
    this.elevation = Math.min(Math.PI / 2, Math.max(0.02, this.elevation + y / 150));
    this.onChange();
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  pan(x, y) {
    const {right, up} = this.axes();
    // Along the plate, unless it is seen nearly edge on.
    const away = this.elevation > 0.3 ? up.setZ(0).divideScalar(Math.sin(this.elevation) ** 2) : up;
    this.offset.addScaledVector(right, -x / this.magnification).addScaledVector(away, y / this.magnification);
    this.onChange();
  }

  /** @param {number} factor */
  magnify(factor) {
    const wanted = this.magnification * factor;
    if (factor > 1 ? wanted < 30000 : wanted > 2) {
      this.zoom *= factor;
      this.magnification = wanted;
    }
    this.onChange();
  }

  /**
   * Lets the mouse, or one finger or two, move the point of view.
   * @param {HTMLElement} surface
   */
  listenTo(surface) {
    /** @type {Map<number, PointerEvent>} */
    const held = new Map();
    surface.addEventListener("pointerdown", (event) => {
      surface.setPointerCapture(event.pointerId);
      held.set(event.pointerId, event);
    });
    surface.addEventListener("lostpointercapture", (event) => held.delete(event.pointerId));
    surface.addEventListener("pointermove", (event) => {
      const last = held.get(event.pointerId);
      if (last) {
        this.drag(last, event, [...held.values()].find((other) => other !== last));
        held.set(event.pointerId, event);
      }
    });
    surface.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.magnify(Math.exp(-Math.max(-300, Math.min(300, pixels)) / 600));
    }, {passive: false});
    surface.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  /**
   * @param {PointerEvent} from
   * @param {PointerEvent} to
   * @param {PointerEvent|undefined} other A second finger.
   */
  drag(from, to, other) {
    const [x, y] = [to.clientX - from.clientX, to.clientY - from.clientY];
    if (other) {
      const spans = [from, to].map((at) => 1 + Math.hypot(at.clientX - other.clientX, at.clientY - other.clientY));
      this.magnify(spans[1] / spans[0]);
      this.pan(x / 2, y / 2);
    } else if (to.shiftKey || to.buttons > 1) {
      this.pan(x, y);
    } else {
      this.orbit(x, y);
    }
  }

  /**
   * Points an orthographic camera, for a picture of so many pixels.
   * @param {any} camera
   * @param {any} target
   * @param {number} width
   * @param {number} height
   */
  aim(camera, target, width, height) {
    const [right, top] = [width, height].map((pixels) => pixels / this.magnification / 2);
    const depth = 2 + right + top / Math.max(0.1, Math.tan(this.elevation));
    const {up, back} = this.axes();
    Object.assign(camera, {left: -right, right, top, bottom: -top, near: 0, far: 2 * depth}).updateProjectionMatrix();
    camera.position.copy(target).addScaledVector(back, depth);
    camera.up.copy(up);
    camera.lookAt(target);
  }
}
