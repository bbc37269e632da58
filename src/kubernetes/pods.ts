import type { IContainer, IPodSpec, IPodTemplateSpec, IResourceRequirements, IVolume } from 'kubernetes-models/v1';
import { DEFAULT_PORT } from '../network/address.js';
import { PROCESS_BYTES } from '../mesh/memory.js';
import { CASE_FILE, type Plan } from './plan.js';
import { DATA } from './uploads.js';

export type Component = 'coordinator' | 'rank' | 'files';

export const RESULTS = `${DATA}/results`;
export const UPLOADS_CONTAINER = 'uploads';
/** The user that deploy/Dockerfile runs as. */
const USER = 1000;
const SMALL_BYTES = 64 * 2 ** 20;
/** For one rank's rings: enough for 60 neighbours. Any beyond the room fall back to WebSockets. */
const SHARED_MEMORY_MEBIBYTES = 8;
/** A rank's node may be out of touch for this long before its pod is given up; the default is five minutes. */
const RANK_TOLERATIONS = ['unreachable', 'not-ready'].map((state) => ({
  key: `node.kubernetes.io/${state}`,
  operator: 'Exists' as const,
  effect: 'NoExecute' as const,
  tolerationSeconds: 20,
}));

// A shell as a container's first process hears only the signals that it traps, and those only while it is in `wait`.

/**
 * Its arguments are pairs of a checksum and a file. A file that is half copied, or an old one, does not pass. The pause
 * at the end lets the last copy finish talking to this container.
 */
const AWAIT_UPLOADS = `trap 'exit 143' TERM
for word; do case $word in /*) mkdir -p "\${word%/*}";; esac; done
while [ $# -gt 0 ]; do
  echo "Waiting for $2 to be copied in."
  until echo "$1  $2" | sha256sum -c --status 2>/dev/null & wait $!; do sleep 2 & wait $!; done
  shift 2
done
sleep 1 & wait $!`;
const IDLE = `trap exit TERM; sleep infinity & wait`;

export function labelsOf({ name }: Plan, component?: Component): Record<string, string> {
  return {
    'app.kubernetes.io/name': 'tetraflow',
    'app.kubernetes.io/instance': name,
    ...(component && { 'app.kubernetes.io/component': component }),
  };
}

/** No CPU limit: one throttled rank would hold up all the others. */
function resources(cpu: string, bytes: number): IResourceRequirements {
  const memory = (share: number): string => `${Math.ceil((share * bytes) / 2 ** 20)}Mi`;
  return { requests: { cpu, memory: memory(1.25) }, limits: { memory: memory(2) } };
}

function container(
  { image }: Plan,
  name: string,
  command: string[],
  args: string[],
  rest: Partial<IContainer>,
): IContainer {
  return {
    name,
    image,
    command,
    // Kubernetes would expand $(NAME) in a user's text.
    args: args.map((word) => word.split('$').join('$$')),
    ...rest,
    securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ['ALL'] } },
  };
}

/** Meets the restricted Pod Security Standard. */
function pod(plan: Plan, component: Component, spec: IPodSpec): IPodTemplateSpec {
  return {
    metadata: { labels: labelsOf(plan, component) },
    spec: {
      ...spec,
      automountServiceAccountToken: false,
      enableServiceLinks: false,
      securityContext: {
        runAsNonRoot: true,
        runAsUser: USER,
        runAsGroup: USER,
        fsGroup: USER,
        seccompProfile: { type: 'RuntimeDefault' },
      },
    },
  };
}

const DATA_MOUNT = { name: 'data', mountPath: DATA };
const CASE_MOUNT = { name: 'case', mountPath: '/case', readOnly: true };
const SHARED_MEMORY_MOUNT = { name: 'shared-memory', mountPath: '/dev/shm' };
const TLS_MOUNT = { name: 'tls', mountPath: '/tls', readOnly: true };
/** The grace period is for a last step and a checkpoint. */
const JOB_POD = { restartPolicy: 'Never', terminationGracePeriodSeconds: 120 } as const;

function dataVolume({ name }: Plan): IVolume {
  return { name: 'data', persistentVolumeClaim: { claimName: name } };
}

function tlsVolumes({ tlsSecret }: Plan, keys: string[]): IVolume[] {
  const items = keys.map((key) => ({ key, path: key }));
  return tlsSecret ? [{ name: 'tls', secret: { secretName: tlsSecret, items } }] : [];
}

function environment({ name, secret = name }: Plan): IContainer['env'] {
  return [{ name: 'TETRAFLOW_TOKEN', valueFrom: { secretKeyRef: { name: secret, key: 'token' } } }];
}

export function coordinatorPod(plan: Plan): IPodTemplateSpec {
  const { name, ranks, minRanks, wait, set, caseFile, uploads, memory, tlsSecret } = plan;
  const args = [
    ...[
      'coordinator',
      `${caseFile ? '' : DATA}/case/${CASE_FILE}`,
      '--ranks',
      String(ranks),
      '--listen',
      `:${DEFAULT_PORT}`,
    ],
    ...['--out', RESULTS, '--resume', '--wait', String(wait)],
    ...(minRanks ? ['--min-ranks', String(minRanks)] : []),
    ...(tlsSecret ? ['--tls-cert', '/tls/tls.crt', '--tls-key', '/tls/tls.key'] : []),
    ...set.flatMap((setting) => ['--set', setting]),
  ];
  const awaitUploads = container(
    plan,
    UPLOADS_CONTAINER,
    ['sh', '-c', AWAIT_UPLOADS, 'sh'],
    uploads.flatMap(({ sha256, to }) => [sha256, to]),
    { resources: resources('100m', SMALL_BYTES), volumeMounts: [DATA_MOUNT] },
  );
  const coordinator = container(plan, 'coordinator', ['tetraflow'], args, {
    env: environment(plan),
    ports: [{ name: 'coordinator', containerPort: DEFAULT_PORT }],
    // There is no liveness probe: while it reads a large mesh the coordinator answers nobody.
    readinessProbe: {
      httpGet: { path: '/healthz', port: 'coordinator', scheme: tlsSecret ? 'HTTPS' : 'HTTP' },
      timeoutSeconds: 5,
    },
    resources: resources('500m', memory.coordinator),
    volumeMounts: [DATA_MOUNT, ...(caseFile ? [CASE_MOUNT] : []), ...(tlsSecret ? [TLS_MOUNT] : [])],
  });
  return pod(plan, 'coordinator', {
    ...JOB_POD,
    ...(uploads.length > 0 && { initContainers: [awaitUploads] }),
    containers: [coordinator],
    volumes: [
      dataVolume(plan),
      ...(caseFile ? [{ name: 'case', configMap: { name: `${name}-case` } }] : []),
      ...tlsVolumes(plan, ['tls.crt', 'tls.key']),
    ],
  });
}

export function rankPod(plan: Plan): IPodTemplateSpec {
  const { name, ranksPerPod, wait, memory, tlsSecret } = plan;
  const several = ranksPerPod > 1;
  const args = [
    ...['rank', '--coordinator', `${tlsSecret ? 'wss' : 'ws'}://${name}:${DEFAULT_PORT}`],
    // A coordinator has to wait for its input or its volume as well as for a node.
    ...['--wait', String(2 * wait), '--restartable'],
    ...(several ? ['--count', String(ranksPerPod)] : []),
    ...(tlsSecret ? ['--tls-ca', '/tls/ca.crt'] : []),
  ];
  const shared = ranksPerPod * SHARED_MEMORY_MEBIBYTES;
  const bytes = ranksPerPod * memory.perRank + (several ? PROCESS_BYTES + shared * 2 ** 20 : 0);
  const volumeMounts = [...(several ? [SHARED_MEMORY_MOUNT] : []), ...(tlsSecret ? [TLS_MOUNT] : [])];
  const volumes = [
    ...(several ? [{ name: SHARED_MEMORY_MOUNT.name, emptyDir: { medium: 'Memory', sizeLimit: `${shared}Mi` } }] : []),
    ...tlsVolumes(plan, ['ca.crt']),
  ];
  const rank = container(plan, 'rank', ['tetraflow'], args, {
    env: environment(plan),
    resources: resources(String(ranksPerPod), bytes),
    ...(volumes.length > 0 && { volumeMounts }),
  });
  return pod(plan, 'rank', {
    ...JOB_POD,
    tolerations: RANK_TOLERATIONS,
    containers: [rank],
    ...(volumes.length > 0 && { volumes }),
  });
}

/** Holds the volume open for `kubectl cp`, after the run. */
export function filesPod(plan: Plan): IPodTemplateSpec {
  const files = container(plan, 'files', ['sh', '-c', IDLE], [], {
    resources: resources('10m', SMALL_BYTES),
    volumeMounts: [DATA_MOUNT],
  });
  return pod(plan, 'files', { containers: [files], volumes: [dataVolume(plan)] });
}
