// Finds which sides are the same face. They are sorted by their lowest point, and the few that share one are matched
// in a hash table that stays in the cache, so the time is linear however many tetrahedra meet at a point.
import { InputError, formatPoint } from '../errors.js';
import { FACE_CORNERS, type Mesh, centroid, cornersOfSide } from './mesh.js';

type Tetrahedra = Pick<Mesh, 'source' | 'points' | 'tetrahedra'>;

/** The lesser, without a branch that the processor would guess wrong half the time. */
function least(a: number, b: number): number {
  return (b + ((a - b) & ((a - b) >> 31))) | 0;
}

/** Counts each side at its lowest point, or with `members` also files it there. */
function fileSides(tetrahedra: Int32Array, next: Int32Array, members?: Int32Array): void {
  for (let side = 0; side < tetrahedra.length; side += 4) {
    const first = least(tetrahedra[side], tetrahedra[side + 1]);
    const second = least(tetrahedra[side + 2], tetrahedra[side + 3]);
    const a = next[least(tetrahedra[side + 1], second)]++;
    const b = next[least(tetrahedra[side], second)]++;
    const c = next[least(first, tetrahedra[side + 3])]++;
    const d = next[least(first, tetrahedra[side + 2])]++;
    if (members === undefined) continue;
    members[a] = side;
    members[b] = side + 1;
    members[c] = side + 2;
    members[d] = side + 3;
  }
}

/** The same for triangles, which are filed as ~number. */
function fileTriangles(triangles: Int32Array, next: Int32Array, members?: Int32Array): void {
  for (let at = 0; at < triangles.length; at += 3) {
    const low = Math.min(triangles[at], triangles[at + 1], triangles[at + 2]);
    if (low < 0) continue;
    if (members) members[next[low]] = ~(at / 3);
    next[low]++;
  }
}

class FaceMatcher {
  readonly twinOfSide: Int32Array;
  readonly sideOfTriangle: Int32Array;
  private readonly members: Int32Array;
  /** Where the members of each point end. */
  private readonly ends: Int32Array;
  /** Per slot: the face's lowest, middle and highest point, and 2 × its side + the sense in which that goes round. */
  private readonly table: Int32Array;
  private readonly shift: number;
  private folded?: number;

  constructor(
    private readonly mesh: Tetrahedra,
    private readonly triangles: Int32Array,
  ) {
    const { tetrahedra, points } = mesh;
    const next = (this.ends = new Int32Array(points.length / 3));
    fileSides(tetrahedra, next);
    fileTriangles(triangles, next);
    let total = 0;
    let most = 128;
    for (let point = 0; point < next.length; point++) {
      const count = next[point];
      next[point] = total;
      total += count;
      most = Math.max(most, count);
    }
    this.members = new Int32Array(total);
    fileSides(tetrahedra, next, this.members);
    fileTriangles(triangles, next, this.members);
    this.shift = Math.clz32(most) - 1;
    this.table = new Int32Array(4 << (32 - this.shift)).fill(-1);
    this.twinOfSide = new Int32Array(tetrahedra.length).fill(-1);
    this.sideOfTriangle = new Int32Array(triangles.length / 3).fill(-1);
    for (let point = 0; point < next.length; point++) this.matchAround(point);
    if (this.folded !== undefined)
      this.refuse(this.folded, 'the mesh is tangled: two tetrahedra overlap behind their face');
  }

  private matchAround(low: number): void {
    const { members, table, shift, triangles, twinOfSide, sideOfTriangle } = this;
    const { tetrahedra } = this.mesh;
    const wrap = table.length - 1;
    for (let at = low > 0 ? this.ends[low - 1] : 0, end = this.ends[low]; at < end; at++) {
      const side = members[at];
      const first = side & ~3;
      const k = 3 * (side & 3);
      const a = side < 0 ? triangles[3 * ~side] : tetrahedra[first + FACE_CORNERS[k]];
      const b = side < 0 ? triangles[3 * ~side + 1] : tetrahedra[first + FACE_CORNERS[k + 1]];
      const c = side < 0 ? triangles[3 * ~side + 2] : tetrahedra[first + FACE_CORNERS[k + 2]];
      const high = ~least(~a, least(~b, ~c));
      const middle = a ^ b ^ c ^ low ^ high;
      let slot = (Math.imul(Math.imul(middle, 0x85ebca6b) ^ high, 0x9e3779b1) >>> shift) << 2;
      while (table[slot] === low && ((table[slot + 1] ^ middle) | (table[slot + 2] ^ high)) !== 0)
        slot = (slot + 4) & wrap;
      const known = table[slot] === low;
      const twin = table[slot + 3] >> 1;
      const sense = ((((a - b) ^ (a - c) ^ (b - c)) >> 31) ^ side) & 1;
      if (side < 0) {
        sideOfTriangle[~side] = known ? twin : -1;
      } else if (known) {
        if (twinOfSide[twin] >= 0) this.refuse(side, 'three tetrahedra share the face');
        // Neighbours go round their face in opposite senses, unless they lie on the same side of it.
        if ((table[slot + 3] & 1) === sense) this.folded ??= side;
        twinOfSide[twin] = side;
        twinOfSide[side] = twin;
      } else {
        table[slot] = low;
        table[slot + 1] = middle;
        table[slot + 2] = high;
        table[slot + 3] = (side << 1) | sense;
      }
    }
  }

  private refuse(side: number, cause: string): never {
    const { source, points, tetrahedra } = this.mesh;
    throw new InputError(`${source}: ${cause} at ${formatPoint(centroid(points, cornersOfSide(tetrahedra, side)))}.`);
  }
}

/**
 * For positively oriented tetrahedra: the other side of each side, and a side of each triangle; −1 where there is none.
 */
export function matchFaces(
  mesh: Tetrahedra,
  triangles: Int32Array,
): { twinOfSide: Int32Array; sideOfTriangle: Int32Array } {
  return new FaceMatcher(mesh, triangles);
}
