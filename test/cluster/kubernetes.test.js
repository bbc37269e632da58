import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { instructions } from '../../dist/kubernetes/instructions.js';
import { manifestsOf, toYaml } from '../../dist/kubernetes/manifests.js';
import { planRun } from '../../dist/kubernetes/plan.js';
import { relocateFiles } from '../../dist/kubernetes/uploads.js';
import { CHANNEL, hashFile, watch, writeCase } from '../support/cluster.js';
import { scratch, tetraflow } from '../support/command.js';
import { checkStrictly, parseManifests } from '../support/kubernetes.js';

const OPTIONS = { ranks: 4, image: 'tetraflow' };

const named = (manifests, suffix) => manifests.find(({ metadata }) => metadata.name.endsWith(suffix));
const podOf = (manifests, suffix) => named(manifests, suffix).spec.template.spec;

async function generate(file, options) {
  return parseManifests(toYaml(manifestsOf(await planRun(file, { ...OPTIONS, ...options }))));
}

test('the command prints valid manifests that wait for the mesh, and keeps the token to the Secret', async (t) => {
  const args = [
    'k8s',
    'examples/cylinder/case.yaml',
    '--ranks',
    '4',
    '--spares',
    '1',
    '--image',
    'example/tetraflow:1',
  ];
  const { code, stdout, stderr } = await tetraflow(args, { env: { TETRAFLOW_TOKEN: 'my-own-token' } });
  t.is(code, 0);
  const manifests = parseManifests(stdout);
  for (const manifest of manifests) t.notThrows(() => checkStrictly(manifest));
  t.like(named(manifests, '-ranks').spec, { completionMode: 'Indexed', completions: 5, parallelism: 5 });
  const [sha256, target] = podOf(manifests, '-coordinator').initContainers[0].args;
  t.is(sha256, hashFile('examples/cylinder/cylinder.msh'));
  t.true(stderr.includes(`kubectl cp -c uploads examples/cylinder/cylinder.msh "$pod:${target}"`));
  t.is(stdout.split(manifests[0].stringData.token).length, 2);
  t.false(stdout.includes('my-own-token'));
});

test('the schema check catches a misspelt field, a wrong type and a missing field', async (t) => {
  const text = toYaml(manifestsOf(await planRun(writeCase(scratch(t)), { ...OPTIONS, tlsSecret: 'tls' })));
  const check = (changed) => () => parseManifests(changed).forEach(checkStrictly);
  t.notThrows(check(text));
  t.throws(check(text.replace('readOnlyRootFilesystem', 'readOnlyRootFileSystem')), { message: /Unknown.*FileSystem/ });
  t.throws(check(text.replace('backoffLimit:', 'backofLimit:')), { message: /Unknown.*backofLimit/ });
  t.throws(check(text.replace('parallelism: 4', 'parallelism: four')), { message: /integer/ });
  t.throws(check(text.replace(/ +mountPath: .*\n/, '')), { message: /mountPath/ });
});

test('memory requests grow with the mesh, and fall with more ranks', async (t) => {
  const file = writeCase(scratch(t));
  const request = async (cells, ranks) => {
    const manifests = await generate(file, { ranks, set: [`mesh.box.cells=[${cells},${cells},${cells}]`] });
    return parseInt(podOf(manifests, '-ranks').containers[0].resources.requests.memory);
  };
  const large = await request(16, 1);
  t.true(large > (await request(2, 1)) && large > (await request(16, 8)));
});

test("a user's names and text arrive unchanged, and bad options are refused", async (t) => {
  const file = path.join(scratch(t), '1 Düse_v2.yaml');
  const text = `# ---\n# $(HOME) ü\n${JSON.stringify(CHANNEL)}\n`;
  writeFileSync(file, text);
  const manifests = await generate(file, { secret: 'no', set: ['monitors.probes.$(A)=[1,0.5,0.5]'] });
  t.like(manifests[0], { metadata: { name: 'tetraflow-1-duse-v2-case' }, data: { 'case.yaml': text } });
  const [{ args, env }] = podOf(manifests, '-coordinator').containers;
  t.is(args.at(-1), 'monitors.probes.$$(A)=[1,0.5,0.5]');
  t.is(env[0].valueFrom.secretKeyRef.name, 'no');
  await t.throwsAsync(generate(file, { name: 'My Run' }), { message: /^--name/ });
  await t.throwsAsync(generate(file, { storage: '10 GB' }), { message: /^--storage/ });
  await t.throwsAsync(generate(file, { minRanks: 5 }), { message: /^--min-ranks 5 is more than --ranks 4/ });
  await t.throwsAsync(generate(file, { ranks: 1000 }), { message: /can occupy 40 ranks/ });
});

test('a lost rank is replaced without waiting for its node, and nothing ties the coordinator to a node', async (t) => {
  const manifests = await generate(writeCase(scratch(t)));
  const { podReplacementPolicy, podFailurePolicy } = named(manifests, '-ranks').spec;
  // The API server refuses the first together with the second.
  t.deepEqual([podReplacementPolicy, podFailurePolicy], ['TerminatingOrFailed', undefined]);
  const { tolerations, containers } = podOf(manifests, '-ranks');
  t.true(tolerations.find(({ key }) => key.endsWith('/unreachable')).tolerationSeconds < 60);
  t.true(containers[0].args.includes('--restartable'));
  t.is(podOf(manifests, '-coordinator').affinity, undefined);
  t.is(named(manifests, '-files').spec.replicas, 0);
});

test('a pod of several ranks has their cores and memory to share, and room for a run that shrinks', async (t) => {
  const [file, set] = [writeCase(scratch(t)), ['mesh.box.cells=[16,16,16]']];
  const [full, shrinking] = await Promise.all(
    [undefined, 2].map((minRanks) => generate(file, { ranks: 10, ranksPerPod: 4, spares: 1, minRanks, set })),
  );
  shrinking.forEach(checkStrictly);
  t.is(named(full, '-ranks').spec.parallelism, 4);
  const { containers, volumes } = podOf(full, '-ranks');
  t.like(containers[0], { resources: { requests: { cpu: '4' } }, volumeMounts: [{ mountPath: '/dev/shm' }] });
  t.regex(containers[0].args.join(' '), /--count 4/);
  t.is(volumes[0].emptyDir.medium, 'Memory');
  t.regex(podOf(shrinking, '-coordinator').containers[0].args.join(' '), /--min-ranks 2/);
  const limit = (manifests) => parseInt(podOf(manifests, '-ranks').containers[0].resources.limits.memory);
  t.true(limit(shrinking) > limit(full));
});

test('a case that kubectl apply could not take is copied in like a mesh', async (t) => {
  const file = path.join(scratch(t), 'a: b.yaml');
  // 50 kB, but six times that in the JSON of kubectl's annotation.
  writeFileSync(file, `# ${'<'.repeat(50_000)}\n${JSON.stringify(CHANNEL)}\n`);
  const plan = await planRun(file, OPTIONS);
  const manifests = manifestsOf(plan);
  t.false(JSON.stringify(manifests).includes('onfigMap'));
  const { initContainers, containers } = podOf(manifests, '-coordinator');
  t.deepEqual(initContainers[0].args, [hashFile(file), containers[0].args[1]]);
  const lines = instructions(plan).join('\n');
  t.true(lines.includes(`'cat > ${containers[0].args[1]}' < '${file}'`));
  t.is(spawnSync('sh', ['-n'], { input: lines }).status, 0);
});

test('of an OpenFOAM case, the files of its polyMesh are copied in, and links are followed', async (t) => {
  const folder = scratch(t);
  const inside = (name) => path.join(folder, 'motor', name);
  mkdirSync(inside('constant/polyMesh/sets'), { recursive: true });
  for (const name of ['constant/polyMesh/points.gz', 'elsewhere', 'case.foam']) writeFileSync(inside(name), name);
  symlinkSync(inside('elsewhere'), inside('constant/polyMesh/faces'));
  for (const file of ['motor', 'motor/case.foam', 'motor/constant/polyMesh/']) {
    const { uploads, set } = await relocateFiles({
      folder,
      data: { mesh: { file, scale: 2 }, initial: {}, tables: {} },
    });
    t.like(uploads, [
      { to: '/data/mesh/polyMesh/faces', sha256: hashFile(inside('elsewhere')) },
      { to: '/data/mesh/polyMesh/points.gz' },
    ]);
    t.is(uploads.length, 2);
    t.notRegex(uploads[0].from, /polyMesh/);
    t.deepEqual(set, ['mesh={"file":"/data/mesh/polyMesh","scale":2}']);
  }
});

const onLinux = process.platform === 'linux' ? test : test.skip;

onLinux('the shell that waits for uploads makes their folders, passes a whole file, and traps SIGTERM', async (t) => {
  const { command, args } = podOf(await generate('examples/cylinder/case.yaml'), '-coordinator').initContainers[0];
  const target = path.join(scratch(t), 'mesh/cylinder.msh');
  const run = () => watch([...command, args[0], target]);
  const waiting = run();
  while (!waiting.stdout) await sleep(10);
  t.true(existsSync(path.dirname(target)));
  waiting.child.kill('SIGTERM');
  t.is(await waiting.ended, 143);
  writeFileSync(target, readFileSync('examples/cylinder/cylinder.msh'));
  t.is(await run().ended, 0);
});

test('the kustomize base is what the command prints, but for its sizes', async (t) => {
  const generated = await generate('k8s/case.yaml', { name: 'tetraflow', secret: 'tetraflow' });
  const sizeless = (manifests) => JSON.stringify(manifests, null, 1).replace(/"\d+[MG]i"/g, '');
  const base = parseManifests(readFileSync('k8s/resources.yaml', 'utf8'));
  t.is(sizeless(base), sizeless(generated.slice(1)), 'Run scripts/write-k8s-base.js.');
});

const built = spawnSync('kubectl', ['kustomize', 'k8s'], { encoding: 'utf8' });

(built.error ? test.skip : test)('kustomize builds valid manifests from the base (skipped without kubectl)', (t) => {
  const manifests = parseManifests(built.stdout);
  manifests.forEach(checkStrictly);
  t.is(podOf(manifests, '-coordinator').volumes[1].configMap.name, manifests[0].metadata.name);
});
