// Which elements of an MSH file are in which physical group, and what the groups are called.
import { quote } from '../../../errors.js';
import type { Group } from '../builder.js';
import { ElementSet, type Runs } from '../elements.js';
import { MOST_GROUPS_OF_AN_ELEMENT } from '../limits.js';
import type { Shape } from '../shapes.js';
import type { GmshInput } from './input.js';

/** How a partitioned version 2 file may name the share of a group that some partitions hold. */
const PIECE = /^_part\{([\d,]+)\}_physical\{(\d+)\}/;

export class GmshGroups {
  hasVolumes = false;
  /** Entities that repeat the cells of another partition. */
  readonly ghosts = new Set<number>();
  /** By dimension, the name of each group and the groups of each entity. */
  private readonly names = [0, 1, 2, 3].map(() => new Map<number, string>());
  private readonly groupsOf = [0, 1, 2, 3].map(() => new Map<number, number[]>());
  private readonly members = [0, 1, 2, 3].map(() => new Map<number, ElementSet>());

  constructor(private readonly input: GmshInput) {}

  /** Version 4 files elements by entity, and version 2 by group. */
  membersOf(shape: Shape, tag: number): Runs {
    const sets = this.members[shape.dimension];
    if (!sets.has(tag)) sets.set(tag, new ElementSet());
    return sets.get(tag)!.of(shape);
  }

  readNames(): void {
    const { scanner } = this.input;
    for (let left = this.input.countOnLine('names', 3); left > 0; left--) {
      const line = scanner.line() ?? scanner.failAtEnd();
      const [, dimension, tag, name] =
        /^(\d)\s+-?(\d+)\s+(.*)$/s.exec(line) ??
        scanner.fail(`expected a dimension, a number and a name, found ${quote(line)}`);
      this.names[Number(dimension)]?.set(Number(tag), name.replace(/^"(.*)"$/s, '$1'));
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
        for (const partition of partitioned ? readTags() : [])
          if (dimension === (counts[3] > 0 ? 3 : 2)) partitionsHere.add(partition);
        input.skipReals(dimension === 0 && input.version > 4 ? 3 : 6);
        const groups = readTags();
        if (groups.length > MOST_GROUPS_OF_AN_ELEMENT && dimension === 2)
          input.scanner.fail(`surface ${tag} is in more than ${MOST_GROUPS_OF_AN_ELEMENT} groups`);
        // A surface between two partitions carries the groups of the volume that it cuts.
        if (dimension === parentDimension)
          this.groupsOf[dimension].set(tag, groups.slice(0, MOST_GROUPS_OF_AN_ELEMENT));
        if (dimension > 0) readTags();
      }
    });
    if (partitionCount > 1 && partitionsHere.size === 1)
      input.scanner.fail(`this file holds one of ${partitionCount} partitions; save the mesh without -part_split`);
  }

  /** Names of that dimension that no element answers to. */
  emptyNames(dimension: number): string[] {
    const used = new Set(this.list(dimension).map(({ name }) => name));
    return [...this.names[dimension].values()].filter((name) => name && !used.has(name) && !PIECE.test(name));
  }

  /** In the order of their numbers. Groups of one name are one group. */
  list(dimension: number): Group[] {
    const names = this.names[dimension];
    const members = [...this.members[dimension]].flatMap(([tag, part]) => {
      const numbers = this.input.version < 4 ? [wholeGroup(names, tag)] : (this.groupsOf[dimension].get(tag) ?? []);
      return numbers.filter((number) => number > 0).map((number) => ({ number, part }));
    });
    const taken = new Set(names.values());
    const groups = new Map<string, Group>();
    for (const { number, part } of members.sort((a, b) => a.number - b.number)) {
      const name = names.get(number) || (taken.has(String(number)) ? `group ${number}` : String(number));
      if (!groups.has(name)) groups.set(name, { name, number, parts: [] });
      groups.get(name)!.parts.push(part);
    }
    return [...groups.values()];
  }
}

/** The group that this one is a piece of, or else itself; 0 for the faces between partitions. */
function wholeGroup(names: Map<number, string>, tag: number): number {
  const [, partitions, group] = PIECE.exec(names.get(tag) ?? '') ?? [];
  return partitions === undefined ? tag : partitions.includes(',') ? 0 : Number(group);
}
