type Value = number | number[];

/** Each value of a monitor, as its mean and the most that it strays from that. Both are shaped like the value. */
export type Banded<T> = T extends Value ? { mean: T; band: T } : { [Key in keyof T]: Banded<T[Key]> };

function band(samples: number[]): { mean: number; band: number } {
  const mean = samples.reduce((a, b) => a + b) / samples.length;
  return { mean, band: Math.max(...samples.map((sample) => Math.abs(sample - mean))) };
}

/** From the same monitors in each iteration of a limit cycle. */
export function bandsOf<T>(samples: T[]): Banded<T> {
  const [first] = samples;
  if (typeof first === 'number') return band(samples as number[]) as Banded<T>;
  const parts = Object.keys(first as object).map(
    (key) => [key, bandsOf(samples.map((sample) => (sample as Record<string, number>)[key]))] as const,
  );
  if (!Array.isArray(first)) return Object.fromEntries(parts) as Banded<T>;
  return { mean: parts.map(([, part]) => part.mean), band: parts.map(([, part]) => part.band) } as Banded<T>;
}
