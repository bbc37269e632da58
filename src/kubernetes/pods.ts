import type { IContainer, IPodSpec, IPodTemplateSpec, IResourceRequirements, IVolume } from 'kubernetes-models/v1';
import { DEFAULT_PORT } from '../network/address.js';
import { DATA, type Plan } from './plan.js';

export type Component = 'coordinator' | 'rank' | 'files';

export const RESULTS = `${DATA}/results`;
export const CASE_FILE = 'case.yaml';
/** The user that deploy/Dockerfile runs as. */
const USER = 1000;
/** Long enough for a cluster to add a node and pull the image. */
const WAIT_SECONDS = '900';
const SMALL_BYTES = 64 * 2 ** 20;

/** Its arguments are pairs of a checksum and a file. A file that is half copied, or an old one, does not pass. */
const AWAIT_UPLOADS = `while [ $# -gt 0 ]; do
  echo "Waiting for $2 to be copied in."
  until echo "$1  $2" | sha256sum -c --status 2>/dev/null; do sleep 2; done
  shift 2
done`;
/** A shell as a container's first process hears only the signals that it traps. */
const IDLE = `trap exit TERM; mkdir -p "$@"; sleep infinity & wait`;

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
  const { name, ranks, set, uploads, memory, tlsSecret } = plan;
  const args = [
    ...['coordinator', `/case/${CASE_FILE}`, '--ranks', String(ranks), '--listen', `:${DEFAULT_PORT}`],
    ...['--out', RESULTS, '--resume', '--wait', WAIT_SECONDS],
    ...(tlsSecret ? ['--tls-cert', '/tls/tls.crt', '--tls-key', '/tls/tls.key'] : []),
    ...set.flatMap((setting) => ['--set', setting]),
  ];
  const awaitUploads = container(
    plan,
    'uploads',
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
    volumeMounts: [DATA_MOUNT, { name: 'case', mountPath: '/case', readOnly: true }, ...(tlsSecret ? [TLS_MOUNT] : [])],
  });
  // The volume can be mounted on one node only.
  const besideFiles = {
    labelSelector: { matchLabels: labelsOf(plan, 'files') },
    topologyKey: 'kubernetes.io/hostname',
  };
  return pod(plan, 'coordinator', {
    ...JOB_POD,
    affinity: { podAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [besideFiles] } },
    ...(uploads.length > 0 && { initContainers: [awaitUploads] }),
    containers: [coordinator],
    volumes: [
      dataVolume(plan),
      { name: 'case', configMap: { name: `${name}-case` } },
      ...tlsVolumes(plan, ['tls.crt', 'tls.key']),
    ],
  });
}

export function rankPod(plan: Plan): IPodTemplateSpec {
  const { name, memory, tlsSecret } = plan;
  const args = [
    ...['rank', '--coordinator', `${tlsSecret ? 'wss' : 'ws'}://${name}:${DEFAULT_PORT}`, '--wait', WAIT_SECONDS],
    ...(tlsSecret ? ['--tls-ca', '/tls/ca.crt'] : []),
  ];
  const rank = container(plan, 'rank', ['tetraflow'], args, {
    env: environment(plan),
    resources: resources('1', memory.perRank),
    ...(tlsSecret && { volumeMounts: [TLS_MOUNT] }),
  });
  return pod(plan, 'rank', {
    ...JOB_POD,
    containers: [rank],
    ...(tlsSecret && { volumes: tlsVolumes(plan, ['ca.crt']) }),
  });
}

/** Holds the volume open for `kubectl cp`, before the run and after it. */
export function filesPod(plan: Plan): IPodTemplateSpec {
  const folders = [RESULTS, ...plan.uploads.map(({ to }) => to.slice(0, to.lastIndexOf('/')))];
  const files = container(plan, 'files', ['sh', '-c', IDLE, 'sh'], folders, {
    resources: resources('10m', SMALL_BYTES),
    volumeMounts: [DATA_MOUNT],
  });
  return pod(plan, 'files', { containers: [files], volumes: [dataVolume(plan)] });
}
