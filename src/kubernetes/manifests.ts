import { isUtf8 } from 'node:buffer';
import type { IStatefulSet } from 'kubernetes-models/apps/v1';
import type { IJob, IJobSpec } from 'kubernetes-models/batch/v1';
import type { INetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1';
import type { IConfigMap, IPersistentVolumeClaim, ISecret, IService } from 'kubernetes-models/v1';
import YAML from 'yaml';
import { DEFAULT_PORT } from '../network/address.js';
import { newSecret } from '../network/credentials.js';
import { SIGNAL_EXIT_CODES } from '../signals.js';
import { CASE_FILE, type Plan } from './plan.js';
import { coordinatorPod, filesPod, labelsOf, rankPod } from './pods.js';

type Manifest = ISecret | IConfigMap | IPersistentVolumeClaim | IService | INetworkPolicy | IStatefulSet | IJob;

/** Pods in namespaces with this label may read /metrics. */
const MONITORING_LABEL = { 'tetraflow/metrics': 'allowed' };

/**
 * Two coordinators must never write at once, so one is replaced only when it is known to have ended. Evictions cost no
 * retry. Bad input, and a solution that diverged, would only fail again.
 */
const COORDINATOR_POLICY: Omit<IJobSpec, 'template'> = {
  backoffLimit: 6,
  podReplacementPolicy: 'Failed',
  podFailurePolicy: {
    rules: [
      { action: 'Ignore', onPodConditions: [{ type: 'DisruptionTarget', status: 'True' }] },
      { action: 'FailJob', onExitCodes: { containerName: 'coordinator', operator: 'In', values: [2, 3] } },
      {
        action: 'Ignore',
        onExitCodes: { containerName: 'coordinator', operator: 'In', values: [SIGNAL_EXIT_CODES.SIGTERM] },
      },
    ],
  },
};

/**
 * A pod on a lost node is never known to have ended, so a rank's is replaced as soon as it is evicted. Kubernetes allows
 * that only without a podFailurePolicy. Hence every eviction costs a retry, and a rank that is of no more use exits
 * with 0.
 */
const RANK_POLICY: Omit<IJobSpec, 'template'> = {
  backoffLimitPerIndex: 100,
  podReplacementPolicy: 'TerminatingOrFailed',
};

export function manifestsOf(plan: Plan): Manifest[] {
  const { name, caseFile, storage, storageClass } = plan;
  const metadata = (suffix = ''): IJob['metadata'] => ({ name: name + suffix, labels: labelsOf(plan) });
  const ownPods = { podSelector: { matchLabels: labelsOf(plan) } };
  const pods = Math.ceil(plan.ranks / plan.ranksPerPod) + (plan.spares ?? 0);
  // Immutable, because pods that started with different tokens could not join each other.
  const secret: ISecret = {
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: metadata(),
    immutable: true,
    stringData: { token: newSecret() },
  };
  const configMap = (content: Buffer): IConfigMap => ({
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: metadata('-case'),
    ...(isUtf8(content)
      ? { data: { [CASE_FILE]: content.toString() } }
      : { binaryData: { [CASE_FILE]: content.toString('base64') } }),
  });
  return [
    ...(plan.secret ? [] : [secret]),
    ...(caseFile ? [configMap(caseFile)] : []),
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
      // Scaled up only to copy results out: while it runs, it ties the volume to its node.
      spec: {
        replicas: 0,
        serviceName: name,
        selector: { matchLabels: labelsOf(plan, 'files') },
        template: filesPod(plan),
      },
    },
    {
      apiVersion: 'batch/v1',
      kind: 'Job',
      metadata: metadata('-coordinator'),
      spec: { ...COORDINATOR_POLICY, template: coordinatorPod(plan) },
    },
    {
      apiVersion: 'batch/v1',
      kind: 'Job',
      metadata: metadata('-ranks'),
      spec: {
        completionMode: 'Indexed',
        completions: pods,
        parallelism: pods,
        ...RANK_POLICY,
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
