// Which patches of the mesh a case's names stand for.
import { quote } from '../errors.js';
import type { VolumeGroup } from '../mesh/mesh.js';
import type { Problem } from '../problem/problem.js';
import type { Path } from '../problem/reader.js';
import { periodicPartner } from '../solver/boundaries/periodic.js';
import type { Complain } from './mistakes.js';
import { fold, guessName, matchName, suggest } from './names.js';
import type { CaseData } from './schema.js';

interface Named {
  name: string;
  number?: number;
}

/** By its name, by its number, or by its name in another letter case. */
export function findPatch<Patch extends Named>(patches: Patch[], given: string): Patch | undefined {
  const names = patches.map(({ name }) => name);
  return (
    patches[names.indexOf(given)] ??
    patches.find(({ number }) => /^\d+$/.test(given) && number === Number(given)) ??
    patches[names.indexOf(matchName(given, names) ?? given)]
  );
}

/** Whether this key of `boundaries` takes the faces that no other claims. */
export function isDefault(patches: Named[], key: string): boolean {
  return key === 'default' || (fold(key) === 'default' && !patches.some(({ name }) => name === key));
}

/** Complains of every zone that has no `where`, and names no volume group. */
export function checkZoneNames({ zones = [] }: Problem, volumes: VolumeGroup[], complain: Complain): void {
  const names = volumes.map(({ name }) => name);
  for (const { name, where } of zones) {
    if (where !== undefined || findPatch(volumes, name)) continue;
    const advice = names.length > 0 ? `${suggest(name, names, 'It has')} Or give` : 'Give';
    complain(
      ['zones', name],
      `the mesh has no volume group ${quote(name)}. ${advice} the zone a "where", such as x > 1`,
    );
  }
}

/** Complains of every patch that the case names and the mesh lacks. */
export function checkPatchNames(
  { data, problem }: { data: CaseData; problem: Problem },
  patches: Named[],
  complain: Complain,
): void {
  const names = patches.map(({ name }) => name);
  const check = (path: Path, given: string, others: string[] = []): void => {
    if (findPatch(patches, given)) return;
    const alike = names.filter((name) => fold(name) === fold(given));
    const advice =
      alike.length > 1
        ? `It could mean ${alike.map(quote).join(' or ')}.`
        : suggest(given, guessName(given, others) ? [...names, ...others] : names, 'It has');
    complain(path, `the mesh has no patch ${quote(given)}. ${advice}`);
  };
  for (const [key, boundary] of Object.entries(data.boundaries)) {
    const partner = periodicPartner(boundary);
    if (partner !== undefined) check(['boundaries', key, 'with'], partner);
    if (partner !== undefined || !isDefault(patches, key))
      check(['boundaries', key], key, key === 'default' ? [] : ['default']);
  }
  for (const { kind, name, patches: named = [] } of problem.monitors)
    named.forEach((patch, index) => check(['monitors', kind, name, 'patches', index], patch));
}
