// Which faces of an MSH file are in which physical group, and what the groups are called.
import { quote } from '../../../errors.js';
import { Elements, type GroupOfSurfaces } from '../builder.js';
import type { GmshInput } from './input.js';

const MOST_GROUPS_OF_A_SURFACE = 100;
/** How a partitioned version 2 file may name the share of a group that some partitions hold. */
const PIECE = /^_part\{([\d,]+)\}_physical\{(\d+)\}/;

export class GmshGroups {
  hasVolumes = false;
  /** Volumes that repeat the cells of another partition. */
  readonly ghosts = new Set<number>();
  private readonly names = new Map<number, string>();
  private readonly groupsOfSurface = new Map<number, number[]>();
  private readonly surfaces = new Map<number, Elements>();

  constructor(private readonly input: GmshInput) {}

  /** Version 4 files faces by surface, and version 2 by group. */
  facesOf(tag: number): Elements {
    if (!this.surfaces.has(tag)) this.surfaces.set(tag, new Elements());
    return this.surfaces.get(tag)!;
  }

  readNames(): void {
    const { scanner } = this.input;
    for (let left = this.input.countOnLine('names', 3); left > 0; left--) {
      const line = scanner.line() ?? scanner.failAtEnd();
      const [, dimension, tag, name] =
        /^(\d)\s+-?(\d+)\s+(.*)$/s.exec(line) ??
        scanner.fail(`expected a dimension, a number and a name, found ${quote(line)}`);
      if (dimension === '2') this.names.set(Number(tag), name.replace(/^"(.*)"$/s, '$1'));
      if (dimension === '3') this.hasVolumes = true;
    }
  }

  readEntities(partitioned: boolean): void {
    const { input } = this;
    const readTags = (): number[] => Array.from({ length: input.count('tags', 1) }, () => Math.abs(input.int()));
    input.beginData();
    const partitionCount = partitioned ? input.size() : 0;
    for (let left = partitioned ? input.count('ghost entities', 2) : 0; left > 0; left--) {
      this.ghosts.add(input.int());
      input.int();
    }
    const partitionsHere = new Set<number>();
    const counts = [0, 1, 2, 3].map(() => input.count('entities', 5));
    this.hasVolumes ||= counts[3] > 0;
    counts.forEach((count, dimension) => {
      for (let n = 0; n < count; n++) {
        const tag = input.int();
        const [parentDimension] = partitioned ? [input.int(), input.int()] : [dimension];
        for (const partition of partitioned ? readTags() : []) if (dimension === 3) partitionsHere.add(partition);
        input.skipReals(dimension === 0 && input.version > 4 ? 3 : 6);
        const groups = readTags();
        if (groups.length > MOST_GROUPS_OF_A_SURFACE && dimension === 2)
          input.scanner.fail(`surface ${tag} is in more than ${MOST_GROUPS_OF_A_SURFACE} groups`);
        // A surface between two partitions carries the groups of the volume that it cuts.
        if (dimension === 2 && parentDimension === 2) this.groupsOfSurface.set(tag, groups);
        if (dimension > 0) readTags();
      }
    });
    if (partitionCount > 1 && partitionsHere.size === 1)
      input.scanner.fail(`this file holds one of ${partitionCount} partitions; save the mesh without -part_split`);
  }

  /** Names that no face answers to. */
  emptyNames(groups: GroupOfSurfaces[]): string[] {
    const used = new Set(groups.map(({ name }) => name));
    return [...this.names.values()].filter((name) => name && !used.has(name) && !PIECE.test(name));
  }

  /** In the order of their numbers. Groups of one name are one group. */
  list(): GroupOfSurfaces[] {
    const members = [...this.surfaces].flatMap(([tag, surface]) => {
      const numbers = this.input.version < 4 ? [this.wholeGroup(tag)] : (this.groupsOfSurface.get(tag) ?? []);
      return numbers.filter((number) => number > 0).map((number) => ({ number, surface }));
    });
    const taken = new Set(this.names.values());
    const groups = new Map<string, GroupOfSurfaces>();
    for (const { number, surface } of members.sort((a, b) => a.number - b.number)) {
      const name = this.names.get(number) || (taken.has(String(number)) ? `group ${number}` : String(number));
      if (!groups.has(name)) groups.set(name, { name, number, surfaces: [] });
      groups.get(name)!.surfaces.push(surface);
    }
    return [...groups.values()];
  }

  /** The group that this one is a piece of, or else itself; 0 for the faces between partitions. */
  private wholeGroup(tag: number): number {
    const [, partitions, group] = PIECE.exec(this.names.get(tag) ?? '') ?? [];
    return partitions === undefined ? tag : partitions.includes(',') ? 0 : Number(group);
  }
}
