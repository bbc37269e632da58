import type { z } from 'zod';
import type { Float64s } from '../../kernels/arrays.js';
import type { Section } from '../../mesh/section.js';
import type { MonitorSpec } from '../../problem/problem.js';
import type { EntryReader, Keys } from '../../problem/reader.js';
import type { Flow } from '../flow.js';
import type { MomentumState } from '../momentum/term.js';

/** What a monitor needs of one moment, beside the flow's own fields. */
export interface Moment extends MomentumState {
  /** Kinematic, and less the projection's level. */
  staticPressure: Float64s;
}

/** One monitor of the case, and the faces of its patches that this rank owns. */
export interface MonitorSite<Settings = object> extends Section {
  spec: MonitorSpec & Settings;
  /** Where its point lies, if this rank owns a corner of that tetrahedron. */
  location?: { tetrahedron: number; weights: number[] };
}

/** Every monitor of one kind, on one rank. */
export interface Monitor {
  /** This rank's part of their sums, one monitor after the other. */
  ownSums(moment: Moment): number[];
}

/** A column of the history: what follows the monitor's name, and how to read it from its sums. */
export type Column = [suffix: string, read: (sums: number[]) => number];

/** A key of the case's `monitors`, which holds monitors by name, and the key of the same name in the summary. */
export interface MonitorKind<Key extends string = string, Given = unknown, Settings = object, Result = unknown> {
  key: Key;
  description: string;
  keys(keys: Keys): z.ZodType<Given>;
  read(given: Given, reader: EntryReader): Omit<MonitorSpec, 'kind' | 'name'> & Settings;
  create(flow: Flow, sites: MonitorSite<Settings>[]): Monitor;
  columns(spec: Settings, scalarHeadings: string[]): Column[];
  summarise(sums: number[], spec: Settings, scalars: string[]): Result;
}

/** Infers the types of what is given from the keys. */
export function monitorKind<Key extends string, Given, Settings extends object, Result>(
  kind: MonitorKind<Key, Given, Settings, Result>,
): MonitorKind<Key, unknown, object, Result> {
  return kind;
}
