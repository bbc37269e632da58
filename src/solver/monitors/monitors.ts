import type { MonitorSpec } from '../../problem/problem.js';
import type { Flow } from '../flow.js';
import { MONITOR_KINDS } from './kinds.js';
import type { Moment, Monitor } from './monitor.js';

/** All of a run's monitors. Each rank finds its own part of their sums, and the parts add up. */
export class Monitors {
  /** How many sums there are. */
  readonly count: number;
  private readonly specs: MonitorSpec[];
  private readonly plane: boolean;
  private readonly byKind: Monitor[];

  constructor(flow: Flow) {
    const { problem, subdomain } = flow.context;
    this.specs = problem.monitors;
    this.plane = problem.layer?.plane ?? false;
    this.count = this.specs.reduce((count, { width }) => count + width, 0);
    const sites = this.specs.map((spec, n) => ({
      spec,
      ...subdomain.monitorSections[n],
      location: subdomain.monitorPoints.find(({ index }) => index === n),
    }));
    this.byKind = MONITOR_KINDS.flatMap((kind) => {
      const own = sites.filter(({ spec }) => spec.kind === kind.key);
      return own.length > 0 ? kind.create(flow, own) : [];
    });
  }

  ownSums(moment: Moment): number[] {
    return this.byKind.flatMap((monitor) => monitor.ownSums(moment));
  }

  /** The sums of each monitor. */
  split(sums: number[]): number[][] {
    const rest = [...sums];
    return this.specs.map(({ width, outOfPlane }) =>
      rest.splice(0, width).map((sum, k) => (this.plane && outOfPlane?.includes(k) ? 0 : sum)),
    );
  }
}
