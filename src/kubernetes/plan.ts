import { readFileSync, statSync } from 'node:fs';
import { type Case, loadCase } from '../case/load.js';
import { checkMinRanks } from '../coordinator/options.js';
import { buildDomain, loadMesh } from '../coordinator/preparation/domain.js';
import { usableRanks } from '../coordinator/preparation/partition.js';
import { InputError } from '../errors.js';
import { type MemoryEstimate, type RunSize, checkRanksSuffice, estimateDisk, estimateMemory } from '../mesh/memory.js';
import { type Upload, relocateFiles, upload } from './uploads.js';

export const CASE_FILE = 'case.yaml';
/** Leaves room within 63 characters for the suffixes that we and Kubernetes add. */
const LONGEST_NAME = 40;
/** kubectl apply keeps a copy of a resource, as JSON, in an annotation, and those hold 256 KiB together. */
const LARGEST_CONFIG_MAP_BYTES = 250_000;
/** Long enough for a cluster to add a node and pull the image. */
const WAIT_SECONDS = 900;

export interface KubernetesOptions {
  ranks: number;
  image: string;
  name?: string;
  set?: string[];
  ranksPerPod?: number;
  /** Pods, not ranks. */
  spares?: number;
  minRanks?: number;
  /** Seconds for which the coordinator waits for a missing pod. */
  wait?: number;
  /** An existing Secret with the key `token`. */
  secret?: string;
  /** An existing Secret with tls.crt, tls.key and ca.crt. */
  tlsSecret?: string;
  storage?: string;
  storageClass?: string;
}

/** All that the manifests depend on. */
export interface Plan extends KubernetesOptions {
  name: string;
  set: string[];
  storage: string;
  ranksPerPod: number;
  wait: number;
  /** Without it, the case is the last of the uploads. */
  caseFile?: Buffer;
  uploads: Upload[];
  /** With as few ranks as the run may come to have. */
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

function checkOptions(options: KubernetesOptions): void {
  const { ranks, ranksPerPod = 1, image, storage, secret, tlsSecret, storageClass } = options;
  checkMinRanks(options);
  if (ranksPerPod > ranks) throw new InputError(`--ranks-per-pod ${ranksPerPod} is more than --ranks ${ranks}.`);
  if (!/^\w[\w.:/@-]*$/.test(image))
    throw new InputError(`--image ${image}: expected an image, such as registry.example.com/tetraflow:1.`);
  if (storage !== undefined && !/^\d+(\.\d+)?[MGT]i?$/.test(storage))
    throw new InputError(`--storage ${storage}: expected a size, such as 20Gi.`);
  for (const name of [secret, tlsSecret, storageClass]) {
    if (name !== undefined && !/^[a-z\d]([a-z\d.-]*[a-z\d])?$/.test(name))
      throw new InputError(`"${name}" is not a Kubernetes name: use lower-case letters, digits, dots and dashes.`);
  }
}

/** At most what Go's JSON makes of it: that escapes more than ours, and text that is not UTF-8 goes as base64. */
function fitsConfigMap(content: Buffer): boolean {
  const json = JSON.stringify(content.toString()).replace(/[<>&\u2028\u2029]/g, '\\u0000');
  return Math.max(Buffer.byteLength(json), (4 / 3) * content.length) <= LARGEST_CONFIG_MAP_BYTES;
}

/** Twice what the uploads, the outputs and three checkpoints are expected to take. */
function storageFor({ problem: { time, outputEvery } }: Case, size: RunSize, uploads: Upload[]): string {
  const outputs = time.mode === 'steady' ? 1 : 2 + time.end / (outputEvery ?? Infinity);
  const { output, checkpoint } = estimateDisk(size);
  const bytes = uploads.reduce((sum, { from }) => sum + statSync(from).size, outputs * output + 3 * checkpoint);
  return `${Math.ceil((2 * bytes) / 2 ** 30)}Gi`;
}

/** Checks the case against its mesh first: a mistake is cheaper here than on the cluster. */
export async function planRun(file: string, options: KubernetesOptions): Promise<Plan> {
  checkOptions(options);
  const definition = await loadCase(file, options.set);
  const name = chooseName(options.name, definition);
  const mesh = await loadMesh(definition);
  const tetrahedra = mesh.tetrahedra.length / 4;
  const { ranks, minRanks = ranks, ranksPerPod = 1, wait = WAIT_SECONDS } = options;
  const usable = usableRanks(tetrahedra, ranks);
  if (usable < ranks) throw new InputError(`${tetrahedra} tetrahedra can occupy ${usable} ranks, but not ${ranks}.`);
  const { scalars, time, resolvesEddies } = definition.problem;
  const { adapt } = definition.data;
  const largest = { tetrahedra: Math.max(tetrahedra, adapt?.maxTetrahedra ?? 0), adaptive: adapt !== undefined };
  const size = { ...largest, ranks: minRanks, scalars: scalars.length, mode: time.mode, resolvesEddies };
  checkRanksSuffice({ ...size, ranks });
  checkRanksSuffice(size, '--min-ranks');
  buildDomain(definition, mesh);

  const { uploads, set } = await relocateFiles(definition);
  const content = readFileSync(file);
  const caseFile = fitsConfigMap(content) ? content : undefined;
  if (!caseFile) uploads.push(await upload(file, `case/${CASE_FILE}`));
  return {
    ...options,
    name,
    ranksPerPod,
    wait,
    caseFile,
    uploads,
    set: [...(options.set ?? []), ...set],
    storage: options.storage ?? storageFor(definition, size, uploads),
    memory: estimateMemory(size),
  };
}
