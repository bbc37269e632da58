import type { Section } from '../../mesh/section.js';
import type { Subdomain } from '../../mesh/subdomain.js';
import type { Topology } from '../../mesh/topology.js';
import type { Field } from '../../solver/reports.js';
import type { Domain } from './domain.js';
import { Overlap } from './overlap.js';
import { Owners } from './owners.js';
import type { Partition } from './partition.js';

/** The border between two ranks is dealt out to them in turn, in about this many stretches along the mesh's order. */
const STRETCHES = 256;

/** Of two ranks that meet, the one that owns an entity between them. `place` is its place in the order, from 0 to 1. */
function winner(a: number, b: number, place: number): number {
  return a < 0 || a === b || Math.floor(STRETCHES * place) % 2 === Number(a < b) ? b : a;
}

function settleOwners(
  { tetrahedra, cellOfSide, vertexOfPoint }: Topology,
  rankOfTetrahedron: Int32Array,
  cellRanks: Int32Array,
  vertexRanks: Int32Array,
): void {
  for (let side = 0; side < tetrahedra.length; side++) {
    const rank = rankOfTetrahedron[side >> 2];
    const cell = cellOfSide[side];
    const vertex = vertexOfPoint[tetrahedra[side]];
    if (cellRanks[cell] !== rank) cellRanks[cell] = winner(cellRanks[cell], rank, cell / cellRanks.length);
    if (vertexRanks[vertex] !== rank)
      vertexRanks[vertex] = winner(vertexRanks[vertex], rank, vertex / vertexRanks.length);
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
    const { cellOfSide, vertexOfPoint, cellCount, vertexCount } = domain.topology;
    const cellRanks = new Int32Array(cellCount).fill(-1);
    const vertexRanks = new Int32Array(vertexCount).fill(-1);
    settleOwners(domain.topology, rankOfTetrahedron, cellRanks, vertexRanks);
    // A tetrahedron's values come from the owner of its first cell, on which it is sure to be active.
    const tetrahedronRanks = new Int32Array(rankOfTetrahedron.length);
    for (let t = 0; t < tetrahedronRanks.length; t++) tetrahedronRanks[t] = cellRanks[cellOfSide[4 * t]];
    this.owners = {
      cell: new Owners(cellRanks, ranks),
      vertex: new Owners(vertexRanks, ranks),
      tetrahedron: new Owners(tetrahedronRanks, ranks),
    };
    this.overlap = new Overlap(domain.topology, cellRanks, vertexRanks, ranks, wideOverlap);
    this.localTetrahedra = new Int32Array(rankOfTetrahedron.length);
    this.localPoints = new Int32Array(vertexOfPoint.length).fill(-1);
  }

  subdomain(rank: number): Subdomain {
    const { domain, localTetrahedra, localPoints } = this;
    const { topology } = domain;
    const { tetrahedronIds, activeTetrahedra } = this.overlap.select(rank);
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
    for (const point of pointIds) localPoints[point] = -1;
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
      points,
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
      vertexOutlets: vertices.ids.map((id) => domain.vertexOutlets[id]),
      closedParts: vertices.ids.map((id) => domain.closedParts[id]),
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
