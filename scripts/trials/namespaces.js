// Plays the part of Kubernetes. Each pod of the generated manifests has its own network and /dev/shm, and is the first
// process of its own PID namespace, with the manifest's command and environment; only the mount paths are moved.
// Needs root, iproute2, nftables and openssl.
import assert from 'node:assert/strict';
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readSummary, watch } from '../../test/support/cluster.js';
import { checkStrictly, parseManifests } from '../../test/support/kubernetes.js';
import { EXAMPLE, expectExit, folder, install, reference, scratch, secondsSince, system, trial } from './support.js';

const RANKS = 4;
/** The coordinator's, one for each rank, and one for a replacement. */
const NODES = RANKS + 2;
const SETTINGS = ['--ranks', String(RANKS), '--set', 'checkpoint.steps=5'];
const SERVICE = 'tetraflow-cylinder';

const namespace = (node) => `tetraflow-${process.pid}-${node}`;
const address = (node) => `10.77.0.${node + 1}`;
const hub = namespace('hub');

/** The bridge is in a namespace too, so the machine's own network sees none of this. */
function buildNetwork() {
  const add = (name) => {
    system(`ip netns add ${name}`);
    trial.teardown(() => system(`ip netns delete ${name}`));
  };
  add(hub);
  system(`ip -n ${hub} link add name switch up type bridge`);
  for (let node = 0; node < NODES; node++) {
    add(namespace(node));
    system(`ip -n ${hub} link add port${node} up master switch type veth peer name eth0 netns ${namespace(node)}`);
    for (const step of [`address add ${address(node)}/24 dev eth0`, 'link set eth0 up', 'link set lo up'])
      system(`ip -n ${namespace(node)} ${step}`);
  }
  writeFileSync(path.join(scratch, 'hosts'), `127.0.0.1 localhost\n${address(0)} ${SERVICE}\n`);
}

/** Applies the manifests, copies the mesh in, and starts the pods. */
async function deploy(name, ...flags) {
  const manifests = parseManifests(system('tetraflow k8s', EXAMPLE, ...SETTINGS, '--image', 'tetraflow', ...flags));
  manifests.forEach(checkStrictly);
  const find = (kind, suffix = '') =>
    manifests.find((manifest) => manifest.kind === kind && manifest.metadata.name === SERVICE + suffix);
  const mounts = { data: folder(`${name}/data`), case: folder(`${name}/case`), tls: folder('tls') };
  const moved = (word) => word.replace(/(?<=^|")\/(data|case|tls)(?=\/)/, (_, mount) => mounts[mount]);
  for (const [key, text] of Object.entries(find('ConfigMap', '-case').data))
    writeFileSync(path.join(mounts.case, key), text);

  const run = (node, { command, args, env = [] }, index) => {
    const secrets = env.map(({ name, valueFrom }) => [name, find('Secret').stringData[valueFrom.secretKeyRef.key]]);
    const enter = ['ip', 'netns', 'exec', namespace(node), 'unshare', '--pid', '--kill-child', '--mount-proc'];
    const prepare = [
      'sh',
      '-c',
      'mount --bind "$0" /etc/hosts && mount -t tmpfs -o size=64m shm /dev/shm && exec "$@"',
    ];
    const job = watch([...enter, ...prepare, path.join(scratch, 'hosts'), ...command, ...args.map(moved)], {
      env: { ...Object.fromEntries(secrets), JOB_COMPLETION_INDEX: index },
    });
    const { pid } = job.child;
    job.signal = (name) => process.kill(parseInt(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')), name);
    trial.teardown(() => job.child.kill('SIGKILL'));
    return job;
  };
  const [{ initContainers, containers }, rankPod] = ['-coordinator', '-ranks'].map(
    (suffix) => find('Job', suffix).spec.template.spec,
  );
  const startRank = (index, node = index + 1) => run(node, rankPod.containers[0], String(index));
  const startCoordinator = () => run(0, containers[0]);
  const ranks = Array.from({ length: find('Job', '-ranks').spec.parallelism }, (_, index) => startRank(index));

  const [evicted, uploads] = [0, 1].map(() => run(0, initContainers[0]));
  while (!evicted.stdout || !uploads.stdout) await sleep(50);
  evicted.signal('SIGTERM');
  await expectExit(evicted, 143);
  assert.equal(uploads.child.exitCode, null, 'The coordinator must wait for its mesh.');
  const target = moved(initContainers[0].args[1]);
  copyFileSync(path.join(path.dirname(EXAMPLE), 'cylinder.msh'), target);
  await expectExit(uploads);
  return { name, coordinator: startCoordinator(), ranks, startRank, startCoordinator, out: moved('/data/results') };
}

async function conclude({ name, coordinator, ranks, out }, remark = '') {
  for (const job of [coordinator, ...ranks]) await expectExit(job);
  assert(existsSync(path.join(out, 'report.html')));
  checkSameBits(out);
  console.log(`${name}: ${remark}same bits as the local run`);
}

install();
buildNetwork();
// In a pod the case is /case/case.yaml, and the summary has the name of its folder.
for (const file of ['case.yaml', 'cylinder.msh'])
  copyFileSync(path.join(path.dirname(EXAMPLE), file), path.join(folder('case'), file));
const checkSameBits = await reference([path.join(folder('case'), 'case.yaml'), ...SETTINGS]);

{
  const run = await deploy('plain');
  await conclude(run);
  run.ranks.forEach((pod, rank) => assert.equal(pod.all('rank.assigned')[0].rank, rank));
  assert.equal(readSummary(run.out).transport, 'websocket');
}

{
  const run = await deploy('two ranks a pod, and a pod killed', '--ranks-per-pod', '2');
  await run.coordinator.until('checkpoint');
  run.ranks[1].signal('SIGKILL');
  run.ranks[1] = run.startRank(1, NODES - 1);
  await conclude(run);
  assert.equal(readSummary(run.out).transport, 'mixed');
}

{
  const run = await deploy('a pod that never comes back', '--min-ranks', '3', '--wait', '20');
  await run.coordinator.until('checkpoint');
  run.ranks.shift().signal('SIGKILL');
  for (const job of [run.coordinator, ...run.ranks]) await expectExit(job);
  const { status, ranks, forces } = readSummary(run.out);
  const change = forces.body.total[0] / readSummary(folder('reference')).forces.body.total[0] - 1;
  assert(status === 'converged' && ranks === 3 && Math.abs(change) < 1e-4);
  console.log(`${run.name}: converged on ${ranks} ranks, with a drag that differs by ${change.toExponential(1)}`);
}

{
  const request = `req -x509 -newkey rsa:2048 -nodes -subj /CN=${SERVICE} -addext subjectAltName=DNS:${SERVICE}`;
  const [cert, key, ca] = ['tls.crt', 'tls.key', 'ca.crt'].map((file) => path.join(folder('tls'), file));
  system(`openssl ${request}`, '-out', cert, '-keyout', key);
  copyFileSync(cert, ca);
  await conclude(await deploy('TLS', '--tls-secret', 'tls'));
}

{
  const run = await deploy('a node cut off');
  await run.coordinator.until('checkpoint');
  system(`ip -n ${hub} link set port3 nomaster`);
  const [cut, stranded] = [Date.now(), run.ranks[2]];
  const ended = expectExit(stranded, 4).then(() => secondsSince(cut));
  // Two pods hold index 2 for a while.
  run.ranks[2] = run.startRank(2, NODES - 1);
  await run.coordinator.until('run.recovered');
  const recovered = secondsSince(cut);
  await conclude(run, `recovered after ${recovered} s; the stranded rank ended after ${await ended} s; `);
  system(`ip -n ${hub} link set port3 master switch`);
}

{
  const run = await deploy('one link between ranks cut');
  const filter = (rule) => system(`ip netns exec ${namespace(1)} nft`, rule);
  await run.coordinator.until('checkpoint');
  filter(`table ip cut { chain in { type filter hook input priority 0; ip saddr ${address(2)} drop; }; }`);
  const cut = Date.now();
  const { rank, reason } = await run.coordinator.until('link.lost');
  const noticed = secondsSince(cut);
  filter('delete table ip cut');
  await conclude(run, `after ${noticed} s, "rank ${rank} ${reason}"; `);
}

for (const signal of ['SIGKILL', 'SIGTERM']) {
  const run = await deploy(`coordinator restarted after ${signal}`);
  await run.coordinator.until('checkpoint');
  run.coordinator.signal(signal);
  const struck = Date.now();
  for (const rank of run.ranks) await expectExit(rank, signal === 'SIGKILL' ? 4 : 143);
  const gone = secondsSince(struck);
  await run.coordinator.ended;
  Object.assign(run, { coordinator: run.startCoordinator(), ranks: run.ranks.map((_, index) => run.startRank(index)) });
  await conclude(
    run,
    `no rank after ${gone} s; resumed from step ${(await run.coordinator.until('run.resumed')).step}; `,
  );
}

{
  const run = await deploy('coordinator restarted at once');
  await run.coordinator.until('checkpoint');
  run.coordinator.signal('SIGKILL');
  await run.coordinator.ended;
  run.coordinator = run.startCoordinator();
  await conclude(run, 'the same ranks joined it; ');
}
