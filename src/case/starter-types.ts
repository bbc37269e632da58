// Guesses the type of each patch's condition, from what the mesh file says and else from the patch's name.
import { InputError } from '../errors.js';
import { type BoundaryKind, cornersOfSide } from '../mesh/mesh.js';
import { matchPoints } from '../mesh/periodic.js';
import type { Patch, Topology } from '../mesh/topology.js';
import { fold } from './names.js';

export interface Guess {
  type: string;
  /** The other patch of a periodic pair. */
  partner?: string;
  /** Where the guess falls short of what the file asks for. */
  caveat?: string;
}

const TYPES_BY_NAME: [RegExp, string][] = [
  [/wall|no.?slip/, 'wall'],
  [/inlet|inflow|intake|entrance|^in$|^inle\d/, 'inlet'],
  [/outlet|outflow|exit|^out$|^outl\d/, 'outlet'],
  [/symm|slip|^sym$|^symp\d/, 'slip'],
];
const GUESSES_BY_KIND: Record<BoundaryKind, Guess> = {
  wall: { type: 'wall' },
  inlet: { type: 'inlet' },
  outlet: { type: 'outlet' },
  symmetry: { type: 'slip' },
  empty: { type: 'slip' },
  wedge: { type: 'slip', caveat: 'The side of a wedge: slip holds for flow without swirl.' },
  periodic: { type: 'wall', caveat: 'Periodic in the file, but only translated copies can be joined.' },
  interface: { type: 'wall', caveat: 'An interface in the file, but only cells that share their faces are joined.' },
};

function areCopies(topology: Topology, pair: Patch[]): boolean {
  const [from, to] = pair.map(({ name, sides }) => ({
    name,
    triangles: Int32Array.from([...sides].flatMap((side) => cornersOfSide(topology.tetrahedra, side))),
  }));
  try {
    return matchPoints(topology, from, to).size > 0;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function guessType(topology: Topology, patch: Patch): Guess {
  const { name, kind, partner } = patch;
  const { patches } = topology;
  const byName = { type: TYPES_BY_NAME.find(([pattern]) => pattern.test(fold(name)))?.[1] ?? 'wall' };
  // Fluent's writers call a patch a wall or an outlet until somebody says otherwise.
  const unset = /^(in|out)let[-_\d]*$/.test(fold(name)) && !patches.some((other) => other.kind === 'inlet');
  if (kind === undefined || (unset && (kind === 'wall' || kind === 'outlet'))) return byName;
  if (kind !== 'periodic') return GUESSES_BY_KIND[kind];
  const others = patches.filter(
    (other) => other !== patch && other.kind === kind && other.name === (partner ?? other.name),
  );
  const copies = others.filter((other) => areCopies(topology, [patch, other]));
  return copies.length === 1 ? { type: 'periodic', partner: copies[0].name } : GUESSES_BY_KIND[kind];
}

/** A patch that shares faces with an earlier one gets no condition. Inlets and outlets come first. */
export function guessTypes(topology: Topology): Map<string, Guess> {
  const named = topology.patches
    .filter(({ name, sides }) => sides.length > 0 && name !== '__proto__' && name !== 'default')
    .map((patch) => ({ patch, guess: guessType(topology, patch) }))
    .sort((a, b) => Number(a.guess.type === 'wall') - Number(b.guess.type === 'wall'));
  const claimed = new Uint8Array(topology.twinOfSide.length);
  const guesses = new Map<string, Guess>();
  for (const { patch, guess } of named) {
    if (patch.sides.some((side) => claimed[side])) continue;
    for (const side of patch.sides) claimed[side] = 1;
    guesses.set(patch.name, guess);
  }
  // What comes in must have a way out.
  if (![...guesses.values()].some(({ type }) => type === 'outlet')) {
    for (const [name, { type }] of guesses)
      if (type === 'inlet')
        guesses.set(name, { type: 'wall', caveat: 'It seems to be an inlet, but no patch seems to be an outlet.' });
  }
  return guesses;
}
