import type { Command } from 'commander';
import type { KubernetesOptions } from '../../kubernetes/plan.js';
import { countFromZero, minRanksOption, setOption, wholeNumber } from '../flags.js';

async function printManifests(file: string, options: KubernetesOptions): Promise<void> {
  const { planRun } = await import('../../kubernetes/plan.js');
  const { instructions } = await import('../../kubernetes/instructions.js');
  const { manifestsOf, toYaml } = await import('../../kubernetes/manifests.js');
  const plan = await planRun(file, options);
  process.stdout.write(toYaml(manifestsOf(plan)));
  process.stderr.write(`Once these are applied:\n  ${instructions(plan).join('\n  ')}\n`);
}

export function register(program: Command): void {
  program
    .command('k8s')
    .description('print the Kubernetes manifests of a run, for `kubectl apply -f -`')
    .argument('<case>', 'the case file')
    .requiredOption('--ranks <n>', 'number of ranks', wholeNumber)
    .requiredOption('--image <image>', 'an image built from deploy/Dockerfile')
    .option('--name <name>', 'what the resources are called (default: tetraflow-<case name>)')
    .addOption(setOption())
    .option('--ranks-per-pod <n>', 'ranks in each pod, which share memory (default: 1)', wholeNumber)
    .option('--spares <n>', 'further pods that stand by to replace a lost one at once', countFromZero)
    .option('--wait <seconds>', 'how long the coordinator waits for a missing pod (default: 900)', wholeNumber)
    .addOption(minRanksOption())
    .option('--storage <size>', 'size of the volume, such as 20Gi (default: from the mesh and the outputs)')
    .option('--storage-class <name>', "its storage class (default: the cluster's)")
    .option('--secret <name>', 'an existing Secret with the key `token` (default: a new one, with a random token)')
    .option('--tls-secret <name>', 'an existing Secret with tls.crt, tls.key and ca.crt; turns on TLS')
    .action(printManifests);
}
