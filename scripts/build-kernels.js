// Compiles the AssemblyScript kernels, and derives their TypeScript bindings from the same source.
import { mkdirSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { kernelBindings } from './kernel-bindings.js';

const folder = 'src/kernels/assembly';

// Inlining every helper folds constant arguments such as the scheme. AssemblyScript's own @inline
// would do the same, but is not TypeScript syntax, so the linter could not read the kernels.
const inlineEverything = {
  afterCompile(module) {
    binaryen.setOptimizeLevel(3);
    binaryen.setAlwaysInlineMaxSize(100_000);
    binaryen.setLowMemoryUnused(true);
    module.runPasses(['inlining-optimizing', 'inlining-optimizing', 'optimize-added-constants-propagate']);
  },
};

mkdirSync('dist/kernels', { recursive: true });
// A memory base of 1024 lets the optimiser fold offsets into loads; --debug keeps names for profiles.
const flags = `-O3 --runtime stub --enable simd,threads --noAssert --memoryBase 1024 --disableWarning 112 --debug
  --importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536 -o dist/kernels/kernels.wasm`;
const { error } = await asc.main([`${folder}/index.ts`, ...flags.split(/\s+/)], {
  stderr: process.stderr,
  transforms: [inlineEverything],
});
if (error) process.exit(1);
writeFileSync('src/kernels/signatures.ts', kernelBindings(folder));
