import { gatherPoints, gatherTetrahedra, lookUp, notePlaces, renumberPoints } from '../../mesh/gather.js';
import type { Section } from '../../mesh/section.js';
import type { Subdomain } from '../../mesh/subdomain.js';
import type { Field } from '../../solver/reports.js';
import type { Domain } from './domain.js';
import { Overlap } from './overlap.js';
import { Owners } from './owners.js';
import type { Partition } from './partition.js';

/** The border between two ranks is dealt out to them in turn, in about this many stretches along the mesh's order. */
const STRETCHES = 256;

/** Of two ranks that meet, the one that owns an entity between them. `place` is its place in the order, from 0 to 1. */
function winner(a: number, b: number, place: number): number {
  return Math.floor(STRETCHES * place) % 2 === Number(a < b) ? b : a;
}

/** The rank of each of so many cells or vertices. A side has the entity `entityOf[side]`, or its image in `merged`. */
function settleOwners(
  rankOfTetrahedron: Int32Array,
  count: number,
  entityOf: Int32Array,
  merged?: Int32Array,
): Int32Array {
  const ranks = new Int32Array(count).fill(-1);
  for (let side = 0; side < entityOf.length; side++) {
    const rank = rankOfTetrahedron[side >> 2];
    const entity = merged ? merged[entityOf[side]] : entityOf[side];
    const other = ranks[entity];
    // One test, which is seldom true, where "none yet" alone would be guessed wrong half the time.
    ranks[entity] = ((other ^ rank) & ~(other >> 31)) === 0 ? rank : winner(other, rank, entity / count);
  }
  return ranks;
}

/** A tetrahedron's values come from the owner of its first cell, on which it is sure to be active. */
function ranksOfFirstCells(cellOfSide: Int32Array, cellRanks: Int32Array): Int32Array {
  const ranks = new Int32Array(cellOfSide.length / 4);
  for (let t = 0; t < ranks.length; t++) ranks[t] = cellRanks[cellOfSide[4 * t]];
  return ranks;
}

/** The sides of these tetrahedra that lie on the boundary, in local numbers. */
function findBoundary(tetrahedronIds: Int32Array, twinOfSide: Int32Array, found: number[]): void {
  for (let t = 0; t < tetrahedronIds.length; t++) {
    const first = 4 * tetrahedronIds[t];
    if ((twinOfSide[first] | twinOfSide[first + 1] | twinOfSide[first + 2] | twinOfSide[first + 3]) >= 0) continue;
    for (let a = 0; a < 4; a++) if (twinOfSide[first + a] < 0) found.push(4 * t + a);
  }
}

/** The global numbers of a rank's entities, ghosts included. */
export type LocalIds = Record<Field['location'], Int32Array>;

/** Cuts the domain into subdomains. */
export class Decomposition {
  readonly owners: Record<Field['location'], Owners>;
  private readonly overlap: Overlap;
  private readonly localIds: LocalIds[] = [];
  /** Lists of sides, dealt out to the ranks that own their cells. */
  private readonly dealt = new Map<Int32Array, number[][]>();
  /** Scratch for the subdomain in hand. Between subdomains, the points are all −1. */
  private readonly localTetrahedra: Int32Array;
  private readonly localPoints: Int32Array;

  constructor(
    private readonly domain: Domain,
    { ranks, rankOfTetrahedron }: Partition,
    wideOverlap: boolean,
  ) {
    const { tetrahedra, cellOfSide, vertexOfPoint, cellCount, vertexCount } = domain.topology;
    const cellRanks = settleOwners(rankOfTetrahedron, cellCount, cellOfSide);
    const vertexRanks = settleOwners(rankOfTetrahedron, vertexCount, tetrahedra, vertexOfPoint);
    this.owners = {
      cell: new Owners(cellRanks, ranks),
      vertex: new Owners(vertexRanks, ranks),
      tetrahedron: new Owners(ranksOfFirstCells(cellOfSide, cellRanks), ranks),
    };
    this.overlap = new Overlap(domain.topology, cellRanks, vertexRanks, ranks, wideOverlap);
    this.localTetrahedra = new Int32Array(rankOfTetrahedron.length);
    this.localPoints = new Int32Array(vertexOfPoint.length).fill(-1);
  }

  subdomain(rank: number): Subdomain {
    const { domain, localTetrahedra, localPoints } = this;
    const { topology } = domain;
    const { tetrahedronIds, activeTetrahedra } = this.overlap.select(rank);
    notePlaces(tetrahedronIds, localTetrahedra);
    const tetrahedra = gatherTetrahedra(tetrahedronIds, topology.tetrahedra);
    const cellOfSide = gatherTetrahedra(tetrahedronIds, topology.cellOfSide);
    const pointIds = renumberPoints(tetrahedra, localPoints);
    for (let n = 0; n < pointIds.length; n++) localPoints[pointIds[n]] = -1;
    const vertexOfPoint = lookUp(pointIds, topology.vertexOfPoint);
    const cells = this.owners.cell.localise(rank, cellOfSide);
    const vertices = this.owners.vertex.localise(rank, vertexOfPoint);
    this.localIds[rank] = {
      cell: cells.ids,
      vertex: vertices.ids,
      tetrahedron: tetrahedronIds.subarray(0, activeTetrahedra),
    };

    const boundary: number[] = [];
    findBoundary(tetrahedronIds, topology.twinOfSide, boundary);
    const boundarySides = new Int32Array(boundary).sort((a, b) => cellOfSide[a] - cellOfSide[b]);
    const ownsCorner = (t: number): boolean =>
      topology.tetrahedra
        .subarray(4 * t, 4 * t + 4)
        .some((point) => this.owners.vertex.ranks[topology.vertexOfPoint[point]] === rank);
    const ownedSides = (sides: Int32Array): Int32Array =>
      new Int32Array(this.deal(sides)[rank] ?? []).map((side) => 4 * localTetrahedra[side >> 2] + (side & 3));
    const ownedPart = ({ sides, corners, rim }: Section): Section => ({
      sides: ownedSides(sides),
      corners: ownedSides(corners),
      rim: ownedSides(rim),
    });
    return {
      points: gatherPoints(pointIds, topology.points),
      tetrahedra,
      activeTetrahedra,
      tetrahedronIds,
      cellOfSide,
      vertexOfPoint,
      periods: topology.periods ?? [],
      cells: cells.ownership,
      vertices: vertices.ownership,
      boundarySides,
      boundaryConditions: boundarySides.map((side) =>
        domain.conditionOfSide.get(4 * tetrahedronIds[side >> 2] + (side & 3))!,
      ),
      vertexOutlets: lookUp(vertices.ids, domain.vertexOutlets),
      closedParts: lookUp(vertices.ids, domain.closedParts),
      closedPartCount: domain.closedPartCount,
      zoneShares: domain.zoneShares.map((shares) =>
        new Uint8Array(tetrahedronIds.length).map((_, t) => shares[tetrahedronIds[t]]),
      ),
      patchSides: topology.patches.map(({ sides }) => ownedSides(sides)),
      patchSections: domain.patchSections.map(ownedPart),
      monitorSections: domain.monitorSections.map(ownedPart),
      monitorPoints: domain.monitorPoints.flatMap((at, index) =>
        at && ownsCorner(at.tetrahedron)
          ? { index, weights: at.weights, tetrahedron: localTetrahedra[at.tetrahedron] }
          : [],
      ),
    };
  }

  /** Its subdomain must have been made. */
  idsOf(rank: number): LocalIds {
    return this.localIds[rank];
  }

  private deal(sides: Int32Array): number[][] {
    let byRank = this.dealt.get(sides);
    if (byRank) return byRank;
    this.dealt.set(sides, (byRank = []));
    const { cellOfSide } = this.domain.topology;
    for (const side of sides) (byRank[this.owners.cell.ranks[cellOfSide[side]]] ??= []).push(side);
    return byRank;
  }
}
