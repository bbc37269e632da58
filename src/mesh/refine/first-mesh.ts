// The mesh that refinement starts from. Every later element and facet belongs to the groups of its origin here.
import type { SplitPattern } from '../formats/split/ranking.js';
import type { Mesh } from '../mesh.js';
import { matchPoints } from '../periodic.js';
import { NEEDLE, type Period } from './bisection.js';
import { type SimplexMesh, type Simplices, asFirst, cornersOf, listOf, placesByKey, qualityOf } from './simplices.js';
import type { Slab } from './slab.js';
import { type Surface, rebuildSurface } from './surface/surface.js';
import { findTwins } from './twins.js';
import { distance } from './vectors.js';

export interface Setup {
  /** For a plane flow, with the way in which its prisms are cut. */
  slab?: Slab;
  pattern: SplitPattern;
  /** The places of periodic partners among the mesh's groups. */
  pairs: [number, number][];
  /** Sets of tetrahedra to keep apart, beside the mesh's own volume groups. */
  zones: Int32Array[];
}

interface Members {
  /** As ~facet where the group has it the other way round. */
  facets: number[];
  /** A slab's triangles on its lower and its upper plane. */
  caps: [number[], number[]];
}

/** Whether one list of the same corners is an odd permutation of the other. */
function isReversed(a: number[], b: number[]): boolean {
  return a.length === 2 ? a[0] !== b[0] : b[(b.indexOf(a[0]) + 1) % 3] !== a[1];
}

function hasNeedle(points: Float64Array, corners: number[]): boolean {
  return corners.some((a, i) =>
    corners.slice(0, i).some((b) => {
      const least = distance(points, a, b) / NEEDLE;
      return corners.some((c) => distance(points, a, c) > least && distance(points, b, c) > least);
    }),
  );
}

export class FirstMesh {
  readonly simplices: SimplexMesh;
  readonly surface: Surface;
  /** For each element: whether it is stretched as in a wall layer, and its quality. */
  readonly layered: Uint8Array;
  readonly qualities: Float64Array;
  /** So many facets, which come first, are on the boundary. */
  readonly outerFacets: number;
  /** Facets of one number may be remeshed together. It is −1 for those inside the volume and on periodic patches. */
  readonly faceOfFacet: Int32Array;
  private readonly members: Members[];
  private readonly volumes: number[][];

  constructor(
    readonly given: Mesh,
    readonly setup: Setup,
  ) {
    const { slab, zones } = setup;
    const points = slab?.points ?? given.points;
    const elements = slab ? asFirst(3, slab.triangles) : asFirst(4, given.tetrahedra.slice());
    this.qualities = Float64Array.from(elements.origins, (n) => {
      const quality = qualityOf(points, elements, n);
      if (quality < 0) elements.corners.subarray(4 * n, 4 * n + 2).reverse();
      return Math.abs(quality);
    });
    this.layered = Uint8Array.from(elements.origins, (n) => Number(hasNeedle(points, cornersOf(elements, n))));
    const elementsOf = (tetrahedra: Int32Array): number[] => [
      ...(slab ? new Set(tetrahedra.map((t) => slab.triangleOfTetrahedron[t])) : tetrahedra),
    ];
    this.volumes = given.volumes.map(({ tetrahedra }) => elementsOf(tetrahedra));

    const facets: number[][] = [];
    const numbers = new Map<string, number>();
    const facetOf = (corners: number[]): number => {
      const key = corners.toSorted((a, b) => a - b).join();
      if (!numbers.has(key)) numbers.set(key, facets.push(corners) - 1);
      return numbers.get(key)!;
    };
    const { twins } = findTwins(points, elements);
    const { width } = elements;
    const faceOf = (side: number): number[] => cornersOf(elements, Math.floor(side / width)).toSpliced(side % width, 1);
    twins.forEach((twin, side) => twin < 0 && facetOf(faceOf(side)));
    this.outerFacets = facets.length;
    this.members = given.groups.map(({ triangles }) => {
      const members: Members = { facets: [], caps: [[], []] };
      for (let n = 0; n < triangles.length / 3; n++) {
        const corners = cornersOf({ width: 3, corners: triangles }, n);
        const face = slab ? slab.flatten(corners) : { segment: corners };
        if (face && 'triangle' in face) members.caps[Number(face.upper)].push(face.triangle);
        else if (face) {
          const facet = facetOf(face.segment);
          members.facets.push(isReversed(face.segment, facets[facet]) ? ~facet : facet);
        }
      }
      return members;
    });
    const inside = new Uint8Array(elements.origins.length);
    for (const set of [...this.volumes, ...zones.map(elementsOf), ...this.members.flatMap(({ caps }) => caps)]) {
      for (const element of set) inside[element] = 1;
      for (const element of set)
        for (let side = width * element; side < width * (element + 1); side++)
          if (twins[side] >= 0 && !inside[Math.floor(twins[side] / width)]) facetOf(faceOf(side));
      for (const element of set) inside[element] = 0;
    }

    const kept = asFirst(width - 1, Int32Array.from(facets.flat()));
    this.surface = rebuildSurface(points, kept, new Uint8Array(facets.length).fill(1, 0, this.outerFacets));
    this.simplices = { points, elements, facets: kept, ridges: asFirst(2, this.surface.ridges) };
    this.faceOfFacet = this.numberFaces();
  }

  /** For each group of the given mesh, the corners of its facets in a later one. */
  facesOfGroups({ facets }: SimplexMesh): number[][][] {
    const children = this.childrenOf(facets, this.simplices.facets);
    return this.members.map((members) =>
      members.facets.flatMap((facet) =>
        children(facet < 0 ? ~facet : facet).map((child) =>
          facet < 0 ? cornersOf(facets, child).reverse() : cornersOf(facets, child),
        ),
      ),
    );
  }

  /** For each volume group, its elements in a later mesh, in ascending order. */
  elementsOfVolumes({ elements }: SimplexMesh): Int32Array[] {
    return this.volumes.map((set) => this.descendants(set, elements));
  }

  periodsOf(mesh: SimplexMesh): Period[] {
    const { source, groups } = this.given;
    const { pairs, slab } = this.setup;
    if (pairs.length === 0) return [];
    const faces = this.facesOfGroups(mesh);
    const count = mesh.points.length / 3;
    const trianglesOf = (face: number[]): number[] =>
      slab ? [...face, face[1] + count, face[0], face[1] + count, face[0] + count] : face;
    return pairs.map((pair) => {
      const [from, to] = pair.map((n) => ({
        name: groups[n].name,
        triangles: Int32Array.from(faces[n].flatMap(trianglesOf)),
      }));
      const images = matchPoints({ source, points: slab?.raise(mesh.points) ?? mesh.points }, from, to);
      return { faces: faces[pair[0]], images: new Map([...images].filter(([point]) => point < count)) };
    });
  }

  /** A later mesh as the solver takes it. */
  toMesh(mesh: SimplexMesh): Mesh {
    const { given } = this;
    const { slab, pattern } = this.setup;
    const prisms = slab?.extrude(mesh, pattern);
    const up = mesh.points.length / 3;
    const groups = this.facesOfGroups(mesh).map((faces, group) => {
      const caps = this.members[group].caps.flatMap((cap, upper) =>
        [...this.descendants(cap, mesh.elements)].flatMap((n) =>
          cornersOf(mesh.elements, n).map((p) => p + upper * up),
        ),
      );
      const sides = prisms ? faces.flatMap(prisms.sideOver) : faces.flat();
      return { ...given.groups[group], triangles: Int32Array.from(sides.concat(caps)) };
    });
    const volumes = this.elementsOfVolumes(mesh).map((set, group) => ({
      ...given.volumes[group],
      tetrahedra: slab ? new Int32Array(3 * set.length).map((_, n) => 3 * set[Math.floor(n / 3)] + (n % 3)) : set,
    }));
    const points = slab?.raise(mesh.points) ?? mesh.points;
    return { ...given, points, tetrahedra: prisms?.tetrahedra ?? mesh.elements.corners, groups, volumes };
  }

  private numberFaces(): Int32Array {
    const { origins } = this.simplices.facets;
    const keys = Array.from(origins, (facet) => (facet < this.outerFacets ? `${this.surface.faceOf(facet)}` : ''));
    const periodic = this.setup.pairs.flat();
    this.members.forEach(({ facets }, group) => {
      for (const facet of facets.map((signed) => Math.max(signed, ~signed)))
        keys[facet] &&= periodic.includes(group) ? '' : `${keys[facet]} ${group}`;
    });
    const numbers = new Map(keys.map((key, facet) => [key, key ? facet : -1]));
    return origins.map((facet) => numbers.get(keys[facet])!);
  }

  private childrenOf(later: Simplices, first: Simplices): (origin: number) => number[] {
    const children = placesByKey(later.origins, first.origins.length);
    return (origin) => [...listOf(children, origin)];
  }

  private descendants(set: number[], { origins }: Simplices): Int32Array {
    if (set.length === 0) return new Int32Array(0);
    const inside = new Uint8Array(this.layered.length);
    for (const element of set) inside[element] = 1;
    const found = new Int32Array(origins.length);
    let count = 0;
    for (let n = 0; n < origins.length; n++) if (inside[origins[n]]) found[count++] = n;
    return found.subarray(0, count);
  }
}
