// Names as people type them: in another letter case, or misspelt.
import { distance } from 'fastest-levenshtein';
import { printable, quote } from '../errors.js';

const MOST_LISTED = 24;

/** No species may have these names, which stand beside its own in the case or in the results. The list cannot grow. */
export const RESERVED = `pi k epsilon type from velocity pressure momentum flowRate intensity lengthScale
  volume rank eddyViscosity wallShear yPlus`.split(/\s+/);

/** A species may have the name of any other optional key, and wins over it. Its value is then kept under this key. */
export function shadowingKey(name: string): string {
  return `species ${name}`;
}

/** What other solvers call things. */
const SYNONYMS = new Map(
  Object.entries({
    viscosity: 'mu nu',
    density: 'rho',
    velocity: 'u speed',
    pressure: 'p',
    step: 'dt deltat timestep',
    implicit: 'transient unsteady',
    wall: 'noslip no-slip',
    inlet: 'inflow',
    outlet: 'outflow',
    periodic: 'cyclic',
    boundaries: 'bc bcs boundary boundaryconditions',
  }).flatMap(([name, others]) => others.split(' ').map((other) => [other, name])),
);

export function fold(name: string): string {
  return name.normalize('NFKC').trim().toLowerCase();
}

/** The known name itself, or the only one that differs from it just in letter case or in how accents are encoded. */
export function matchName(name: string, known: readonly string[]): string | undefined {
  if (known.includes(name)) return name;
  const folded = fold(name);
  const matches = known.filter((candidate) => fold(candidate) === folded);
  return matches.length === 1 ? matches[0] : undefined;
}

/** The known name that was most likely meant, if any is close. */
export function guessName(name: string, known: readonly string[]): string | undefined {
  const typed = fold(name).slice(0, 100);
  const synonym = SYNONYMS.get(typed);
  if (synonym && known.includes(synonym)) return synonym;
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of known) {
    const folded = fold(candidate);
    const shorter = Math.min(typed.length, folded.length);
    const edits = distance(typed, folded);
    const shuffled = edits <= 2 && [...typed].sort().join() === [...folded].sort().join();
    const extended = shorter >= 3 && (typed.startsWith(folded) || folded.startsWith(typed));
    if (edits < least && (edits <= Math.ceil(shorter / 3) - Number(shorter < 2) || shuffled || extended))
      [best, least] = [candidate, edits];
  }
  return best;
}

/** The end of a message about a name that is not known. */
export function suggest(name: string, known: readonly string[], listing = 'Expected one of'): string {
  const guess = guessName(name, known);
  if (guess !== undefined) return `Did you mean ${quote(guess)}?`;
  const more = known.length > MOST_LISTED ? `, and ${known.length - MOST_LISTED} more` : '';
  return `${listing}: ${printable(known.slice(0, MOST_LISTED).join(', '))}${more}.`;
}
