// Meshes that every format can hold. A model has `points`; `cells`, each with its `faces` as rings that go round
// outward (in 2D, its edges), its `zone`, and its `corners` if it has a usual shape; and `patches`, as rings by name.

const BRICK_FACES = ['0321', '4567', '0154', '1265', '2376', '3047'].map((face) => [...face].map(Number));
export const keyOf = (ring) => ring.toSorted((a, b) => a - b).join();

/** Each face once, with the cell that it faces out of and the one that it faces into; −1 for none. */
export function facesOf({ cells }) {
  const faces = new Map();
  cells.forEach((cell, n) => {
    for (const ring of cell.faces) {
      const known = faces.get(keyOf(ring));
      if (known) known.neighbour = n;
      else faces.set(keyOf(ring), { ring, owner: n, neighbour: -1 });
    }
  });
  return faces;
}

/** Puts each boundary face in the patch that `nameOf` gives for its corners. */
export function withPatches(model, nameOf = () => 'walls') {
  const patches = {};
  for (const { ring, neighbour } of facesOf(model).values())
    if (neighbour < 0) (patches[nameOf(ring.map((point) => model.points[point]))] ??= []).push(ring);
  return { dimension: 3, ...model, patches };
}

/** Numbers points by where they are. */
export class PointList {
  points = [];
  numbers = new Map();

  at = (point) => {
    if (!this.numbers.has(point.join())) this.numbers.set(point.join(), this.points.push(point) - 1);
    return this.numbers.get(point.join());
  };
}

export function brick({ at }, [x0, y0, z0], [x1, y1, z1], zone = 'fluid') {
  const ring = (z) => [at([x0, y0, z]), at([x1, y0, z]), at([x1, y1, z]), at([x0, y1, z])];
  const corners = [...ring(z0), ...ring(z1)];
  return { zone, corners, faces: BRICK_FACES.map((face) => face.map((k) => corners[k])) };
}

/** A duct of 2 × 1 × 1 m, or with two counts a channel of 2 × 1 m. Its halves are the zones `left` and `right`. */
export function ductModel([nx, ny, nz] = [4, 2, 2]) {
  const list = new PointList();
  const cells = [];
  for (let k = 0; k < (nz ?? 1); k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) {
        const [x0, x1, y0, y1] = [(2 * i) / nx, (2 * (i + 1)) / nx, j / ny, (j + 1) / ny];
        const zone = 2 * i < nx ? 'left' : 'right';
        if (nz) {
          cells.push(brick(list, [x0, y0, k / nz], [x1, y1, (k + 1) / nz], zone));
          continue;
        }
        const corners = [
          [x0, y0, 0],
          [x1, y0, 0],
          [x1, y1, 0],
          [x0, y1, 0],
        ].map(list.at);
        cells.push({ zone, corners, faces: corners.map((corner, n) => [corner, corners[(n + 1) % 4]]) });
      }
    }
  }
  cells.sort((a, b) => a.zone.localeCompare(b.zone));
  const nameOf = (corners) =>
    corners.every(([x]) => x === 0) ? 'feed' : corners.every(([x]) => x === 2) ? 'drain' : 'sides';
  return withPatches({ dimension: nz ? 3 : 2, points: list.points, cells }, nameOf);
}

/** The inner faces at x = 1. */
export function middleFaces(model) {
  return [...facesOf(model).values()]
    .map(({ ring }) => ring)
    .filter((ring) => ring.every((point) => model.points[point][0] === 1));
}

/** The faces in blocks: the inner ones that no patch has, and then each patch's. */
export function faceBlocks(model) {
  const faces = facesOf(model);
  const named = new Set();
  const blocks = Object.entries(model.patches).map(([name, rings]) => ({
    name,
    faces: rings.map((ring) => faces.get(keyOf(ring))),
  }));
  for (const block of blocks) for (const face of block.faces) named.add(face);
  return [{ name: 'interior-fluid', faces: [...faces.values()].filter((face) => !named.has(face)) }, ...blocks];
}

/** The cells' numbers in each zone. */
export function zonesOf({ cells }) {
  const zones = {};
  cells.forEach(({ zone = 'fluid' }, n) => (zones[zone] ??= []).push(n));
  return Object.entries(zones);
}

const WRITERS = { i8: 'Int8', i32: 'Int32', i64: 'BigInt64', f32: 'Float', f64: 'Double' };

export function pack(type, values, bigEndian = false) {
  const width = Number(type.slice(1)) / 8;
  const bytes = Buffer.alloc(width * values.length);
  const write = `write${WRITERS[type]}${width === 1 ? '' : bigEndian ? 'BE' : 'LE'}`;
  values.forEach((value, n) => bytes[write](type === 'i64' ? BigInt(value) : value, width * n));
  return bytes;
}

export const join = (parts) => Buffer.concat(parts.flat(Infinity).map((part) => Buffer.from(part)));
