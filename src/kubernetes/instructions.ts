import type { Plan } from './plan.js';
import { RESULTS, UPLOADS_CONTAINER, labelsOf } from './pods.js';

function quoted(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

function selectorOf(labels: Record<string, string>): string {
  return Object.entries(labels)
    .filter(([key]) => !key.endsWith('/name'))
    .map((label) => label.join('='))
    .join();
}

function copyIn(plan: Plan): string[] {
  if (plan.uploads.length === 0) return [];
  const waiting = `-l ${selectorOf(labelsOf(plan, 'coordinator'))} --field-selector status.phase=Pending`;
  // kubectl cp takes a colon to follow a pod's name, and a leading dash for an option.
  const local = (file: string): string => (file.includes(':') ? '' : quoted(file.replace(/^-/, './-')));
  return [
    '# Copy the input in. The coordinator starts when all of it has the right checksum.',
    `pod=$(kubectl get pod ${waiting} -o jsonpath='{.items[0].metadata.name}')`,
    `kubectl wait "pod/$pod" --for=jsonpath='{.status.initContainerStatuses[0].state.running.startedAt}' --timeout=${plan.wait}s`,
    ...plan.uploads.map(({ from, to }) =>
      local(from)
        ? `kubectl cp -c ${UPLOADS_CONTAINER} ${local(from)} "$pod:${to}"`
        : `kubectl exec -i -c ${UPLOADS_CONTAINER} "$pod" -- sh -c 'cat > ${to}' < ${quoted(from)}`,
    ),
  ];
}

/** What to type once the manifests are applied, as lines for a shell. */
export function instructions(plan: Plan): string[] {
  const { name, storageClass } = plan;
  const [files, copy] = [`${name}-files-0`, `results/${name}`];
  const checksums = `kubectl exec ${files} -- sh -c 'cd ${RESULTS} && find . -type f -exec sha256sum {} +'`;
  return [
    ...(storageClass
      ? []
      : [
          '# One class must be marked (default). If none is, nothing starts: use --storage-class.',
          'kubectl get storageclass',
        ]),
    ...copyIn(plan),
    '# Watch, once its pod is running.',
    `kubectl logs --follow --pod-running-timeout=${plan.wait}s job/${name}-coordinator`,
    '# When the coordinator has ended, copy the results out, and check the copy.',
    `kubectl scale statefulset/${name}-files --replicas=1`,
    `kubectl rollout status statefulset/${name}-files`,
    `kubectl cp --retries=20 ${files}:${RESULTS} ${copy}`,
    `${checksums} | (cd ${copy} && sha256sum -c --quiet) && echo 'The copy is whole.'`,
  ];
}
