/** Charges every moment to one named phase. */
export class Stopwatch {
  readonly seconds: Record<string, number> = {};
  private since = performance.now();

  constructor(private phase: string) {}

  enter(phase: string): void {
    const now = performance.now();
    this.seconds[this.phase] = (this.seconds[this.phase] ?? 0) + (now - this.since) / 1000;
    this.phase = phase;
    this.since = now;
  }
}
