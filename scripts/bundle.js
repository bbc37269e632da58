// Makes the bundles that src/bundle.ts loads, with their bytecode and the licences of the packages in them; and the
// kernels' machine code.
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { build } from 'esbuild';
import { ENTRIES, compileBundle, filesOf } from '../dist/bundle.js';
import { KEEPS_MACHINE_CODE, writeMachineCode } from '../dist/kernels/machine-code.js';

const FOLDER = 'dist/bundles';
/** Native code, and what few runs need. */
const EXTERNAL = ['koffi', 'bufferutil', 'utf-8-validate', 'prom-client', 'saxes'];

/** A module goes on finding its files beside its own place in dist/. */
const keepPlaces = {
  name: 'keep-places',
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.js$/ }, ({ path: file }) => {
      const place = path.relative('dist', file).replaceAll(path.sep, '/');
      if (place.startsWith('..')) return undefined;
      const contents = readFileSync(file, 'utf8')
        .replaceAll('createRequire(import.meta.url)(', 'require(')
        .replaceAll('import.meta.url', `new URL('${place}', distUrl).href`);
      return { contents };
    }),
};

/** The namespace of zod would bring its messages in some sixty languages, a seventh of the command's bundle. */
const englishOnly = {
  name: 'english-only',
  setup: ({ onLoad }) =>
    onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: "export { default as en } from './en.js';" })),
};

/** Returns the files that went into it. */
async function bundle(entry) {
  const { metafile, outputFiles } = await build({
    entryPoints: [`dist/${entry}.js`],
    write: false,
    minifyWhitespace: true,
    lineLimit: 200,
    bundle: true,
    platform: 'node',
    format: 'cjs',
    external: EXTERNAL,
    supported: { 'dynamic-import': false },
    banner: { js: "(function (require, module, distUrl) { 'use strict';" },
    footer: { js: '})' },
    plugins: [keepPlaces, englishOnly],
    metafile: true,
    logOverride: { 'empty-import-meta': 'error' },
  });
  // One character beyond ASCII, as esbuild leaves them in patterns, would double the size of the source in memory.
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(filesOf(entry).source, outputFiles[0].text.replace(/[\u0080-\uffff]/g, escape));
  return Object.keys(metafile.inputs);
}

function writeBytecode(entry) {
  // V8 would leave each function until its first call. It takes bytecode only under the flags that it was saved with.
  setFlagsFromString('--no-lazy');
  const script = compileBundle(entry);
  setFlagsFromString('--lazy');
  writeFileSync(filesOf(entry).bytecode, script.createCachedData());
}

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${path.basename(folder)}\n\n${readFileSync(path.join(folder, file), 'utf8')}`;
}

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER);
const inputs = (await Promise.all(ENTRIES.map(bundle))).flat();
ENTRIES.forEach(writeBytecode);
const packages = new Set(inputs.flatMap((file) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
writeFileSync(path.join(FOLDER, 'LICENSES.txt'), [...packages].sort().map(licenceOf).join('\n\n'));
if (KEEPS_MACHINE_CODE) writeMachineCode();
