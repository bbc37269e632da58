import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { manifestsOf, toYaml } from '../../dist/kubernetes/manifests.js';
import { planRun } from '../../dist/kubernetes/plan.js';
import { CHANNEL, hashFile, writeCase } from '../support/cluster.js';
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
  t.true(stderr.includes(`kubectl cp examples/cylinder/cylinder.msh tetraflow-cylinder-files-0:${target}`));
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
  t.throws(check(text.replace(/ +topologyKey: .*\n/, '')), { message: /topologyKey/ });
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
  await t.throwsAsync(generate(file, { ranks: 1000 }), { message: /can occupy 40 ranks/ });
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
