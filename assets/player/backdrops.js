// What can lie under the tracks: map tiles from a server, or the user's picture of the arena.
const [RADIUS, ECCENTRICITY] = [6378137, 0.0818191908426215];
const KEPT_TILES = 400;
const radians = (degrees) => (degrees * Math.PI) / 180;

function conformal(latitude) {
  const flat = ECCENTRICITY * Math.sin(latitude);
  return 2 * Math.atan(Math.tan(Math.PI / 4 + latitude / 2) * ((1 - flat) / (1 + flat)) ** (ECCENTRICITY / 2)) - Math.PI / 2;
}

/** Metres on the tracks' plane, from radians: the oblique stereographic projection of WGS 84 (Snyder 1987, ch. 21). */
function project([centreEast, centreNorth], [east, north]) {
  const [middle, here, turn] = [conformal(centreNorth), conformal(north), east - centreEast];
  const parallel = Math.cos(centreNorth) / Math.sqrt(1 - (ECCENTRICITY * Math.sin(centreNorth)) ** 2);
  const nearness = 1 + Math.sin(middle) * Math.sin(here) + Math.cos(middle) * Math.cos(here) * Math.cos(turn);
  const size = (2 * RADIUS * parallel) / (Math.cos(middle) * nearness);
  return [size * Math.cos(here) * Math.sin(turn), size * (Math.cos(middle) * Math.sin(here) - Math.sin(middle) * Math.cos(here) * Math.cos(turn))];
}

function unproject(centre, [x, y]) {
  let [east, north] = centre;
  for (let round = 0; round < 12; round++) {
    const [nowX, nowY] = project(centre, [east, north]);
    north = Math.min(Math.max(north + (y - nowY) / RADIUS, -1.48), 1.48);
    east += (x - nowX) / (RADIUS * Math.cos(north));
  }
  return [east, north];
}

export class Tiles {
  constructor(address, onChange, onFailure) {
    Object.assign(this, { address, onChange, onFailure, tiles: new Map() });
  }

  draw(scene) {
    const { frames, camera } = scene;
    const centre = frames.centre.map(radians);
    const [east, north] = unproject(centre, frames.toData(camera.centre));
    const pixelsRound = 2 * Math.PI * RADIUS * Math.cos(north) * camera.scale;
    const level = Math.min(Math.max(Math.round(Math.log2(pixelsRound / 256)), 0), 18);
    const count = 2 ** level;
    const middle = [(east / (2 * Math.PI) + 0.5) * count, (0.5 - Math.asinh(Math.tan(north)) / (2 * Math.PI)) * count];
    const corner = (x, y) => {
      const place = [(x / count - 0.5) * 2 * Math.PI, Math.atan(Math.sinh((0.5 - y / count) * 2 * Math.PI))];
      return scene.toScreen(frames.fromData(project(centre, place)));
    };
    const [across, down] = [scene.width, scene.height].map((pixels) => Math.min(8, (0.55 * pixels * count) / pixelsRound));
    let isDrawn = false;
    for (let y = Math.max(0, Math.floor(middle[1] - down)); y <= Math.min(count - 1, middle[1] + down); y++) {
      for (let x = Math.floor(middle[0] - across); x <= middle[0] + across; x++) {
        const tile = this.#tile(level, (x + count) % count, y);
        if (tile.naturalWidth) paint(scene.pen, tile, corner(x, y), corner(x + 1, y), corner(x, y + 1));
        isDrawn ||= tile.naturalWidth > 0;
      }
    }
    return isDrawn;
  }

  #tile(z, x, y) {
    const address = this.address.replace(/\{([xyz])\}/g, (_, name) => ({ x, y, z })[name]);
    if (!this.tiles.has(address)) {
      this.tiles.set(address, Object.assign(new Image(), { onload: this.onChange, onerror: this.onFailure, referrerPolicy: "origin", src: address }));
      if (this.tiles.size > KEPT_TILES) this.tiles.delete(this.tiles.keys().next().value);
    }
    return this.tiles.get(address);
  }
}

export class Arena {
  /** `edges` gives left, right, top and bottom, in the data's coordinates. */
  constructor(image, edges) {
    Object.assign(this, { image, edges });
  }

  draw(scene) {
    const [left, right, top, bottom] = this.edges();
    paint(scene.pen, this.image, ...[[left, top], [right, top], [left, bottom]].map((xy) => scene.toScreen(scene.frames.fromData(xy))));
    return true;
  }
}

/** A picture by its top left, top right and bottom left corners. It is paled, so that the tracks stand out. */
function paint(pen, image, [x, y], right, below) {
  pen.save();
  pen.transform(right[0] - x, right[1] - y, below[0] - x, below[1] - y, x, y);
  pen.globalAlpha = 0.7;
  pen.drawImage(image, 0, 0, 1, 1);
  pen.restore();
}
