// The layers of src/, lowest first. A file may import from its own folder and from the layers below it.
const LAYERS = [
  'kernels',
  'comm',
  'linalg',
  'mesh',
  'problem',
  'solver',
  'case',
  'network',
  'results',
  'adapt',
  'report',
  'rank|coordinator',
  'kubernetes|verify',
  'cli',
];
const SOLVER_LAYERS = ['momentum', 'boundaries', 'pressure', 'scalars', 'models', 'monitors|output', 'time'];

function layering(root, layers) {
  return layers.flatMap((layer, n) =>
    layer.split('|').map((folder, _, peers) => ({
      name: 'lower-layers-only',
      severity: 'error',
      from: { path: `^${root}/${folder}/` },
      to: { path: `^${root}/(${[...peers, ...layers.slice(n + 1)].join('|')})/`, pathNot: `^${root}/${folder}/` },
    })),
  );
}

export default {
  forbidden: [
    { name: 'no-cycle', severity: 'error', from: {}, to: { circular: true } },
    {
      name: 'shared-files-stand-alone',
      severity: 'error',
      from: { path: '^src/[^/]+$', pathNot: '^src/index' },
      to: { path: '^src/.+/' },
    },
    ...layering('src', LAYERS),
    ...layering('src/solver', SOLVER_LAYERS),
  ],
  // Imports of types count too.
  options: { tsPreCompilationDeps: true, includeOnly: '^src/' },
};
