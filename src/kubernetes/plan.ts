import { createHash } from 'node:crypto';
import { createReadStream, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { type Case, loadCase } from '../case/load.js';
import { buildDomain, loadMesh } from '../coordinator/preparation/domain.js';
import { earlierCheckpoint, earlierResultFolder } from '../coordinator/epochs/starting-point.js';
import { usableRanks } from '../coordinator/preparation/partition.js';
import { InputError } from '../errors.js';
import { type MemoryEstimate, estimateMemory } from '../mesh/memory.js';

export const DATA = '/data';
/** Leaves room within 63 characters for the suffixes that we and Kubernetes add. */
const LONGEST_NAME = 40;
const LARGEST_CONFIG_MAP_BYTES = 1e6;
/** Bytes on disk per tetrahedron, for one output and for one checkpoint. */
const DISK = { output: 70, checkpoint: 200, perScalar: 40 };

export interface KubernetesOptions {
  ranks: number;
  image: string;
  name?: string;
  set?: string[];
  spares?: number;
  /** An existing Secret with the key `token`. */
  secret?: string;
  /** An existing Secret with tls.crt, tls.key and ca.crt. */
  tlsSecret?: string;
  storage?: string;
  storageClass?: string;
}

/** A file that is too large for a ConfigMap, and which the user copies to the volume. */
export interface Upload {
  from: string;
  to: string;
  sha256: string;
}

/** All that the manifests depend on. */
export interface Plan extends KubernetesOptions {
  name: string;
  set: string[];
  storage: string;
  caseFile: Buffer;
  uploads: Upload[];
  memory: MemoryEstimate;
}

function chooseName(given: string | undefined, { name }: Case): string {
  if (given === undefined) {
    const words =
      name
        .normalize('NFKD')
        .replace(/\p{M}/gu, '')
        .toLowerCase()
        .match(/[a-z\d]+/g) ?? [];
    return ['tetraflow', ...words].join('-').slice(0, LONGEST_NAME).replace(/-$/, '');
  }
  if (/^[a-z]([a-z\d-]*[a-z\d])?$/.test(given) && given.length <= LONGEST_NAME) return given;
  throw new InputError(
    `--name ${given}: expected up to ${LONGEST_NAME} lower-case letters, digits and dashes, beginning with a letter.`,
  );
}

function checkOptions({ image, storage, secret, tlsSecret, storageClass }: KubernetesOptions): void {
  if (!/^\w[\w.:/@-]*$/.test(image))
    throw new InputError(`--image ${image}: expected an image, such as registry.example.com/tetraflow:1.`);
  if (storage !== undefined && !/^\d+(\.\d+)?[MGT]i?$/.test(storage))
    throw new InputError(`--storage ${storage}: expected a size, such as 20Gi.`);
  for (const name of [secret, tlsSecret, storageClass]) {
    if (name !== undefined && !/^[a-z\d]([a-z\d.-]*[a-z\d])?$/.test(name))
      throw new InputError(`"${name}" is not a Kubernetes name: use lower-case letters, digits, dots and dashes.`);
  }
}

async function upload(from: string, name: string): Promise<Upload> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(from)) hash.update(chunk as Buffer);
  return { from, to: `${DATA}/${name}`, sha256: hash.digest('hex') };
}

/** The case's files, and the settings that point the case at their copies. */
async function relocateFiles(definition: Case): Promise<{ uploads: Upload[]; set: string[] }> {
  const { mesh } = definition.data;
  const [uploads, set]: [Upload[], string[]] = [[], []];
  if (typeof mesh === 'string' || 'file' in mesh) {
    const given = typeof mesh === 'string' ? { file: mesh } : mesh;
    const from = path.isAbsolute(given.file) ? given.file : path.join(definition.folder, given.file);
    uploads.push(await upload(from, `mesh/${path.basename(from).replace(/[^\w.-]/g, '_')}`));
    set.push(`mesh=${JSON.stringify({ ...given, file: uploads[0].to })}`);
  }
  const earlier = earlierResultFolder(definition);
  if (earlier) {
    const { name } = await earlierCheckpoint(definition, earlier, () => {});
    uploads.push(await upload(earlier.file(name), `initial/${name}`));
    set.push(`initial.from=${DATA}/initial`);
  }
  return { uploads, set };
}

/** Twice what the uploads, the outputs and three checkpoints are expected to take. */
function storageFor({ problem: { time, outputEvery, scalars } }: Case, tetrahedra: number, uploads: Upload[]): string {
  const outputs = time.mode === 'steady' ? 1 : 2 + time.end / (outputEvery ?? Infinity);
  const extra = DISK.perScalar * scalars.length;
  const results = tetrahedra * (outputs * (DISK.output + extra) + 3 * (DISK.checkpoint + extra));
  const bytes = uploads.reduce((sum, { from }) => sum + statSync(from).size, results);
  return `${Math.ceil((2 * bytes) / 2 ** 30)}Gi`;
}

/** Checks the case against its mesh first: a mistake is cheaper here than on the cluster. */
export async function planRun(file: string, options: KubernetesOptions): Promise<Plan> {
  checkOptions(options);
  const definition = await loadCase(file, options.set);
  const name = chooseName(options.name, definition);
  const caseFile = readFileSync(file);
  if (caseFile.length > LARGEST_CONFIG_MAP_BYTES) throw new InputError(`${file} is too large for a ConfigMap.`);
  const tetrahedra = buildDomain(definition, await loadMesh(definition)).topology.tetrahedra.length / 4;
  const { ranks } = options;
  const usable = usableRanks(tetrahedra, ranks);
  if (usable < ranks) throw new InputError(`${tetrahedra} tetrahedra can occupy ${usable} ranks, but not ${ranks}.`);
  const { scalars, time } = definition.problem;
  const { uploads, set } = await relocateFiles(definition);
  return {
    ...options,
    name,
    caseFile,
    uploads,
    set: [...(options.set ?? []), ...set],
    storage: options.storage ?? storageFor(definition, tetrahedra, uploads),
    memory: estimateMemory({ tetrahedra, ranks, scalars: scalars.length, mode: time.mode }),
  };
}
