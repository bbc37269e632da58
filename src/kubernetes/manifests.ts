import { isUtf8 } from 'node:buffer';
import type { IStatefulSet } from 'kubernetes-models/apps/v1';
import type { IJob, IJobSpec } from 'kubernetes-models/batch/v1';
import type { INetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1';
import type { IConfigMap, IPersistentVolumeClaim, ISecret, IService } from 'kubernetes-models/v1';
import YAML from 'yaml';
import { DEFAULT_PORT } from '../network/address.js';
import { newSecret } from '../network/credentials.js';
import { SIGNAL_EXIT_CODES } from '../signals.js';
import type { Plan } from './plan.js';
import { CASE_FILE, RESULTS, coordinatorPod, filesPod, labelsOf, rankPod } from './pods.js';

type Manifest = ISecret | IConfigMap | IPersistentVolumeClaim | IService | INetworkPolicy | IStatefulSet | IJob;

const POD_RETRIES = 6;
/** Pods in namespaces with this label may read /metrics. */
const MONITORING_LABEL = { 'tetraflow/metrics': 'allowed' };

/** Evictions cost no retry. Bad input, and a solution that diverged, would only fail again. */
function failurePolicy(containerName: string): Pick<IJobSpec, 'podFailurePolicy' | 'podReplacementPolicy'> {
  return {
    podReplacementPolicy: 'Failed',
    podFailurePolicy: {
      rules: [
        { action: 'Ignore', onPodConditions: [{ type: 'DisruptionTarget', status: 'True' }] },
        { action: 'FailJob', onExitCodes: { containerName, operator: 'In', values: [2, 3] } },
        { action: 'Ignore', onExitCodes: { containerName, operator: 'In', values: [SIGNAL_EXIT_CODES.SIGTERM] } },
      ],
    },
  };
}

export function manifestsOf(plan: Plan): Manifest[] {
  const { name, caseFile, storage, storageClass } = plan;
  const metadata = (suffix = ''): IJob['metadata'] => ({ name: name + suffix, labels: labelsOf(plan) });
  const ownPods = { podSelector: { matchLabels: labelsOf(plan) } };
  const pods = plan.ranks + (plan.spares ?? 0);
  // Immutable, because pods that started with different tokens could not join each other.
  const secret: ISecret = {
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: metadata(),
    immutable: true,
    stringData: { token: newSecret() },
  };
  return [
    ...(plan.secret ? [] : [secret]),
    {
      apiVersion: 'v1',
      kind: 'ConfigMap',
      metadata: metadata('-case'),
      ...(isUtf8(caseFile)
        ? { data: { [CASE_FILE]: caseFile.toString() } }
        : { binaryData: { [CASE_FILE]: caseFile.toString('base64') } }),
    },
    {
      apiVersion: 'v1',
      kind: 'PersistentVolumeClaim',
      metadata: metadata(),
      spec: { accessModes: ['ReadWriteOnce'], storageClassName: storageClass, resources: { requests: { storage } } },
    },
    {
      apiVersion: 'v1',
      kind: 'Service',
      metadata: metadata(),
      spec: {
        clusterIP: 'None',
        publishNotReadyAddresses: true,
        selector: labelsOf(plan, 'coordinator'),
        ports: [{ name: 'coordinator', port: DEFAULT_PORT }],
      },
    },
    {
      apiVersion: 'networking.k8s.io/v1',
      kind: 'NetworkPolicy',
      metadata: metadata(),
      spec: {
        ...ownPods,
        policyTypes: ['Ingress'],
        ingress: [
          { from: [ownPods] },
          { from: [{ namespaceSelector: { matchLabels: MONITORING_LABEL } }], ports: [{ port: DEFAULT_PORT }] },
        ],
      },
    },
    {
      apiVersion: 'apps/v1',
      kind: 'StatefulSet',
      metadata: metadata('-files'),
      spec: { serviceName: name, selector: { matchLabels: labelsOf(plan, 'files') }, template: filesPod(plan) },
    },
    {
      apiVersion: 'batch/v1',
      kind: 'Job',
      metadata: metadata('-coordinator'),
      spec: { backoffLimit: POD_RETRIES, ...failurePolicy('coordinator'), template: coordinatorPod(plan) },
    },
    {
      apiVersion: 'batch/v1',
      kind: 'Job',
      metadata: metadata('-ranks'),
      spec: {
        completionMode: 'Indexed',
        completions: pods,
        parallelism: pods,
        backoffLimitPerIndex: POD_RETRIES,
        ...failurePolicy('rank'),
        template: rankPod(plan),
      },
    },
  ];
}

/** Kubernetes reads YAML 1.1, in which more words are not strings. */
export function toYaml(manifests: Manifest[]): string {
  const options = { version: '1.1', aliasDuplicateObjects: false, lineWidth: 0 } as const;
  return manifests.map((manifest) => YAML.stringify(manifest, options)).join('---\n');
}

/** What to type next. */
export function instructions({ name, uploads }: Plan): string[] {
  const files = `${name}-files-0`;
  const shown = (file: string): string => (/^[\w./-]+$/.test(file) ? file : `'${file.replaceAll("'", `'\\''`)}'`);
  return [
    ...(uploads.length > 0 ? [`kubectl rollout status statefulset/${name}-files`] : []),
    ...uploads.map(({ from, to }) => `kubectl cp ${shown(from)} ${files}:${to}`),
    `kubectl logs --follow job/${name}-coordinator`,
    `kubectl cp ${files}:${RESULTS} results/${name}`,
  ];
}
