// Builds unless the build is current. In a clone npx runs this before every command, so it has to be quick.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';

const STAMP = 'dist/sources.sha256';
const sources = readdirSync('src', { recursive: true }).filter(
  (file) => file.endsWith('.ts') && !file.endsWith('signatures.ts'),
);
const hash = createHash('sha256');
for (const file of [
  'package.json',
  'tsconfig.json',
  'scripts/build-kernels.js',
  'scripts/bundle.js',
  'scripts/kernel-bindings.js',
  ...sources.sort().map((file) => `src/${file}`),
]) {
  hash.update(file).update(readFileSync(file));
}
const digest = hash.digest('hex');
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest) {
  execSync('npm run build', { stdio: ['ignore', 2, 2] });
  writeFileSync(STAMP, digest);
}
