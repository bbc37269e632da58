// Keeps report.html current while a run goes on.
import type { ResultFolder } from '../results/folder.js';
import { HISTORY_FILE } from '../results/history.js';
import type { Known } from './overview.js';
import { type Pictures, picturesOf, writePage } from './report.js';
import { readLastSolution } from './solution.js';
import { TableReader } from './table.js';

const PAUSE_SECONDS = 3;
/** The charts, and the pictures, may each take this share of the run's time, after a first allowance. */
const SHARE = 0.005;
const ALLOWANCE_SECONDS = 0.2;

/** Seconds that are earned as the run goes on, and spent on one task. */
class Budget {
  private spent = 0;

  allows(elapsed: number): boolean {
    return this.spent <= ALLOWANCE_SECONDS + SHARE * elapsed;
  }

  /** On a busy machine the clock would also count the time in which other processes ran. */
  spend(task: () => void): void {
    const [start, usage] = [performance.now(), process.cpuUsage()];
    task();
    const { user, system } = process.cpuUsage(usage);
    this.spent += Math.min((performance.now() - start) / 1e3, (user + system) / 1e6);
  }
}

/** It follows a history that only grows. */
export class LiveReport {
  private readonly history = new TableReader();
  private readonly budgets = { charts: new Budget(), pictures: new Budget() };
  private writtenAt = 0;
  private pictures?: Pictures;
  private drawnOutput?: string;

  constructor(private readonly folder: ResultFolder) {}

  /** Writes the page if that is due, so many seconds into the run. `output` is the newest field file worth drawing. */
  update(elapsed: number, progress: () => Known, output?: string): void {
    const { folder, budgets } = this;
    if (elapsed < this.writtenAt + PAUSE_SECONDS || !budgets.charts.allows(elapsed)) return;
    this.writtenAt = elapsed;
    if (output && output !== this.drawnOutput && budgets.pictures.allows(elapsed)) {
      this.drawnOutput = output;
      budgets.pictures.spend(() => (this.pictures = picturesOf(readLastSolution(folder.file('solution.pvd')))));
    }
    budgets.charts.spend(() =>
      writePage(folder, progress(), { history: this.history.read(folder.file(HISTORY_FILE)), pictures: this.pictures }),
    );
  }
}
