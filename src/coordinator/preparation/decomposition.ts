import type { Ownership } from '../../comm/halo.js';
import type { Subdomain } from '../../mesh/subdomain.js';
import type { Field } from '../../solver/reports.js';
import type { Domain } from './domain.js';
import type { Partition } from './partition.js';

/** The border between two ranks is dealt out to them in turn, in about this many stretches along the mesh's order. */
const STRETCHES = 256;

/** Of two ranks that meet, the one that owns an entity between them. `place` is its place in the order, from 0 to 1. */
function winner(a: number, b: number, place: number): number {
  return a < 0 || a === b || Math.floor(STRETCHES * place) % 2 === Number(a < b) ? b : a;
}

/** Who owns each cell or vertex, and where it stands in its owner's arrays. */
class Owners {
  readonly places: Int32Array;
  readonly owned: Int32Array[];

  constructor(
    readonly ranks: Int32Array,
    rankCount: number,
  ) {
    const counts = new Int32Array(rankCount);
    this.places = new Int32Array(ranks.length);
    for (let id = 0; id < ranks.length; id++) this.places[id] = counts[ranks[id]]++;
    this.owned = Array.from(counts, (count) => new Int32Array(count));
    for (let id = 0; id < ranks.length; id++) this.owned[ranks[id]][this.places[id]] = id;
  }

  /** Rewrites global numbers as a rank's own, and lists the ghosts among them. */
  localise(rank: number, numbers: Int32Array): { ownership: Ownership; ids: Int32Array } {
    const { ranks, places } = this;
    const owned = this.owned[rank].length;
    const foreign: number[] = [];
    for (let k = 0; k < numbers.length; k++) {
      if (ranks[numbers[k]] === rank) numbers[k] = places[numbers[k]];
      else foreign.push(k);
    }
    const ghosts = Int32Array.from(new Set(foreign.map((k) => numbers[k]))).sort(
      (a, b) => ranks[a] - ranks[b] || a - b,
    );
    const ghostNumbers = new Map(Array.from(ghosts, (id, ghost) => [id, owned + ghost]));
    for (const k of foreign) numbers[k] = ghostNumbers.get(numbers[k])!;
    const ids = new Int32Array(owned + ghosts.length);
    ids.set(this.owned[rank]);
    ids.set(ghosts, owned);
    return {
      ids,
      ownership: { owned, ghostOwners: ghosts.map((id) => ranks[id]), ghostPlaces: ghosts.map((id) => places[id]) },
    };
  }
}

/** A rank's entities mostly follow each other in the whole mesh, so they are copied a run at a time. */
function copyRuns(share: Field['values'], ids: Int32Array, width: number, whole: Field['values']): void {
  for (let first = 0, end = 1; first < ids.length; first = end++) {
    while (end < ids.length && ids[end] === ids[end - 1] + 1) end++;
    whole.set(share.subarray(width * first, width * end), width * ids[first]);
  }
}

const ACTIVE = 1;
const HAS_OWNED_CELL = 2;
const OVERLAP = 4;

/** Cuts the domain into subdomains, and moves fields between them and the whole. */
export class Decomposition {
  private readonly owners: Record<Field['location'], Owners>;
  private readonly localIds: Record<Field['location'], Int32Array>[] = [];

  /** `wideOverlap` adds every tetrahedron around the vertices of owned cells, which balancing the scalars' fluxes needs. */
  constructor(
    private readonly domain: Domain,
    { ranks, rankOfTetrahedron }: Partition,
    private readonly wideOverlap: boolean,
  ) {
    const { tetrahedra, cellOfSide, vertexOfPoint, cellCount, vertexCount } = domain.topology;
    const cellRanks = new Int32Array(cellCount).fill(-1);
    const vertexRanks = new Int32Array(vertexCount).fill(-1);
    for (let side = 0; side < tetrahedra.length; side++) {
      const vertex = vertexOfPoint[tetrahedra[side]];
      cellRanks[cellOfSide[side]] = winner(
        cellRanks[cellOfSide[side]],
        rankOfTetrahedron[side >> 2],
        cellOfSide[side] / cellCount,
      );
      vertexRanks[vertex] = winner(vertexRanks[vertex], rankOfTetrahedron[side >> 2], vertex / vertexCount);
    }
    // A tetrahedron's values come from the owner of its first cell, on which it is sure to be active.
    const tetrahedronRanks = new Int32Array(rankOfTetrahedron.length);
    for (let t = 0; t < tetrahedronRanks.length; t++) tetrahedronRanks[t] = cellRanks[cellOfSide[4 * t]];
    this.owners = {
      cell: new Owners(cellRanks, ranks),
      vertex: new Owners(vertexRanks, ranks),
      tetrahedron: new Owners(tetrahedronRanks, ranks),
    };
  }

  subdomain(rank: number): Subdomain {
    const { domain } = this;
    const { topology } = domain;
    const { tetrahedronIds, activeTetrahedra } = this.selectTetrahedra(rank);
    const localTetrahedra = new Int32Array(topology.tetrahedra.length / 4);
    const localPoints = new Int32Array(topology.vertexOfPoint.length).fill(-1);
    const tetrahedra = new Int32Array(4 * tetrahedronIds.length);
    const cellOfSide = new Int32Array(tetrahedra.length);
    const pointIds: number[] = [];
    const boundary: number[] = [];
    for (let side = 0; side < tetrahedra.length; side++) {
      const globalSide = 4 * tetrahedronIds[side >> 2] + (side & 3);
      const point = topology.tetrahedra[globalSide];
      if (localPoints[point] < 0) localPoints[point] = pointIds.push(point) - 1;
      tetrahedra[side] = localPoints[point];
      cellOfSide[side] = topology.cellOfSide[globalSide];
      localTetrahedra[globalSide >> 2] = side >> 2;
      if (topology.twinOfSide[globalSide] < 0) boundary.push(side);
    }
    const points = new Float64Array(3 * pointIds.length);
    for (let k = 0; k < points.length; k++) points[k] = topology.points[3 * pointIds[Math.floor(k / 3)] + (k % 3)];
    const vertexOfPoint = new Int32Array(pointIds).map((point) => topology.vertexOfPoint[point]);
    const cells = this.owners.cell.localise(rank, cellOfSide);
    const vertices = this.owners.vertex.localise(rank, vertexOfPoint);
    this.localIds[rank] = {
      cell: cells.ids,
      vertex: vertices.ids,
      tetrahedron: tetrahedronIds.subarray(0, activeTetrahedra),
    };

    const boundarySides = new Int32Array(boundary).sort((a, b) => cellOfSide[a] - cellOfSide[b]);
    const owns = (side: number): boolean => this.owners.cell.ranks[topology.cellOfSide[side]] === rank;
    const ownsCorner = (t: number): boolean =>
      topology.tetrahedra
        .subarray(4 * t, 4 * t + 4)
        .some((point) => this.owners.vertex.ranks[topology.vertexOfPoint[point]] === rank);
    const ownedSides = (sides: Int32Array): Int32Array =>
      sides.filter(owns).map((side) => 4 * localTetrahedra[side >> 2] + (side & 3));
    return {
      points,
      tetrahedra,
      activeTetrahedra,
      tetrahedronIds,
      cellOfSide,
      vertexOfPoint,
      cells: cells.ownership,
      vertices: vertices.ownership,
      boundarySides,
      boundaryConditions: boundarySides.map((side) =>
        domain.conditionOfSide.get(4 * tetrahedronIds[side >> 2] + (side & 3))!,
      ),
      vertexOutlets: vertices.ids.map((id) => domain.vertexOutlets[id]),
      closedParts: vertices.ids.map((id) => domain.closedParts[id]),
      closedPartCount: domain.closedPartCount,
      patchSides: topology.patches.map(({ sides }) => ownedSides(sides)),
      monitorSides: domain.monitorSides.map(ownedSides),
      monitorPoints: domain.monitorPoints.flatMap((at, index) =>
        at && ownsCorner(at.tetrahedron)
          ? { index, weights: at.weights, tetrahedron: localTetrahedra[at.tetrahedron] }
          : [],
      ),
    };
  }

  /** One field of the whole mesh, from each rank's owned share. */
  gather(shares: Field[]): Field {
    const { location, width, values } = shares[0];
    const { owned, ranks } = this.owners[location];
    if (shares.length === 1) return shares[0];
    const whole = new (values.constructor as Float64ArrayConstructor)(width * ranks.length);
    shares.forEach((share, rank) => copyRuns(share.values, owned[rank], width, whole));
    return { ...shares[0], values: whole };
  }

  /** A rank's share of a whole field, ghosts included. Its subdomain must have been made. */
  scatter(field: Field, rank: number): Field {
    const { location, width, values } = field;
    const ids = this.localIds[rank][location];
    const share = new (values.constructor as Float64ArrayConstructor)(width * ids.length);
    for (let n = 0; n < ids.length; n++)
      for (let k = 0; k < width; k++) share[width * n + k] = values[width * ids[n] + k];
    return { ...field, values: share };
  }

  private selectTetrahedra(rank: number): { tetrahedronIds: Int32Array; activeTetrahedra: number } {
    const { tetrahedra, cellOfSide, twinOfSide, vertexOfPoint, vertexCount } = this.domain.topology;
    const cellRanks = this.owners.cell.ranks;
    const vertexRanks = this.owners.vertex.ranks;
    const roles = new Uint8Array(tetrahedra.length / 4);
    const nearVertices = new Uint8Array(vertexCount);
    for (let first = 0; first < tetrahedra.length; first += 4) {
      let role = 0;
      for (let side = first; side < first + 4; side++) {
        if (cellRanks[cellOfSide[side]] === rank) role = ACTIVE | HAS_OWNED_CELL;
        else if (vertexRanks[vertexOfPoint[tetrahedra[side]]] === rank) role |= ACTIVE;
      }
      roles[first >> 2] |= role;
      for (let side = first; role & HAS_OWNED_CELL && side < first + 4; side++) {
        // The upwind slopes reach one tetrahedron further.
        if (twinOfSide[side] >= 0) roles[twinOfSide[side] >> 2] |= OVERLAP;
        if (this.wideOverlap) nearVertices[vertexOfPoint[tetrahedra[side]]] = 1;
      }
    }
    for (let side = 0; this.wideOverlap && side < tetrahedra.length; side++) {
      if (nearVertices[vertexOfPoint[tetrahedra[side]]]) roles[side >> 2] |= OVERLAP;
    }
    const ids = new Int32Array(roles.length);
    let count = 0;
    for (let t = 0; t < roles.length; t++) if (roles[t] & ACTIVE) ids[count++] = t;
    const activeTetrahedra = count;
    for (let t = 0; t < roles.length; t++) if (roles[t] === OVERLAP) ids[count++] = t;
    return { tetrahedronIds: ids.slice(0, count), activeTetrahedra };
  }
}
