// Builds deploy/Dockerfile with buildah, on a base made from Debian's packages and this machine's Node, and runs the
// example in the image. Needs root, buildah and mmdebstrap; no image registry.
// node scripts/trials/image.js [a Debian root file system, as a tar file]
import assert from 'node:assert/strict';
import { chownSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { readSummary } from '../../test/support/cluster.js';
import { ROOT, folder, scratch, system } from './support.js';

const storage = ['--root', folder('storage'), '--runroot', folder('run'), '--storage-driver', 'vfs'];
const buildah = (...args) => system('buildah', ...storage, ...args);
process.env.BUILDAH_ISOLATION = 'chroot';

function makeBase() {
  const tar = process.argv[2] ?? path.join(scratch, 'debian.tar');
  if (!process.argv[2]) system('mmdebstrap --variant=minbase --include=libstdc++6,ca-certificates bookworm', tar);
  const base = buildah('from', 'scratch');
  buildah('add', base, tar, '/');
  buildah('copy', base, process.execPath, '/usr/local/bin/node');
  buildah('copy', base, path.resolve(realpathSync(system('which npm')), '../..'), '/usr/local/lib/npm');
  buildah('config', '--env', 'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin', base);
  buildah('run', base, 'ln', '-s', '/usr/local/lib/npm/bin/npm-cli.js', '/usr/local/bin/npm');
  // npm in the base trusts the authorities that npm trusts here.
  if (process.env.NODE_EXTRA_CA_CERTS) {
    buildah('copy', base, process.env.NODE_EXTRA_CA_CERTS, '/etc/ssl/extra.pem');
    buildah('config', '--env', 'NODE_EXTRA_CA_CERTS=/etc/ssl/extra.pem', base);
  }
  buildah('commit', '--rm', base, 'localhost/base');
}

makeBase();
const dockerfile = path.join(ROOT, 'deploy/Dockerfile');
buildah(
  'build',
  '--pull-never',
  '--build-arg',
  'BASE=localhost/base',
  '-f',
  dockerfile,
  '-t',
  'localhost/tetraflow',
  ROOT,
);

const container = buildah('from', '--pull-never', 'localhost/tetraflow');
const data = folder('data');
chownSync(data, 1000, 1000);
const inside = (...command) => buildah('run', '--volume', `${data}:/data`, container, '--', ...command);
assert.equal(inside('id', '-u'), '1000');
// What the manifests' pods, and kubectl cp, need besides tetraflow.
inside('sh', '-c', 'command -v tar && command -v sha256sum && test ! -e /opt/tetraflow/node_modules/typescript');
inside('tetraflow', 'run', '/opt/tetraflow/examples/cylinder/case.yaml', '--ranks', '2');
const { status, partitioner, forces } = readSummary(path.join(data, 'results/cylinder'));
assert.deepEqual([status, partitioner], ['converged', 'metis']);
const [drag] = forces.body.coefficients;
// Schäfer and Turek's benchmark 3D-1Z.
assert(Math.abs(drag / 6.185 - 1) < 0.03);
const size = inside('du', '-sm', '/opt/tetraflow').split('\t')[0];
console.log(`As user 1000, the example ${status} with ${partitioner}: drag coefficient ${drag.toFixed(3)}.`);
console.log(`tetraflow and its dependencies take ${size} MiB of the image.`);
