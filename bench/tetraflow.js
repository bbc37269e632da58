import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'csv-parse/sync';
import { ROOT, frictionFactor, meshOf, referenceForce } from './cases.js';
import { execute } from './shell.js';

const [FINISHED, NOT_CONVERGED] = [0, 3];

/** @type {(mesh: string, stream: import('./cases.js').Stream) => object} */
function streamCase(mesh, { model, speed, viscosity, intensity, lengthScale, walls, taps = [] }) {
  return {
    mesh,
    fluid: { viscosity },
    turbulence: { model },
    boundaries: {
      inlet: { type: 'inlet', velocity: [speed, 0, 0], intensity, lengthScale },
      outlet: { type: 'outlet' },
      ...Object.fromEntries(walls.map((name) => [name, { type: 'wall' }])),
      default: { type: 'slip' },
    },
    monitors: {
      forces: { body: { patches: [walls[0]] } },
      probes: Object.fromEntries(taps.map((x, n) => [`tap${n}`, [x, 0, 0]])),
    },
  };
}

/** @type {(definition: import('./cases.js').Case, folder: string) => string[]} */
function caseArguments(definition, folder) {
  const { steps, stepSize, stream } = definition;
  const mesh = meshOf(definition);
  if (stream) {
    const file = path.join(folder, 'case.json');
    mkdirSync(folder, { recursive: true });
    writeFileSync(file, JSON.stringify(streamCase(mesh, stream)));
    return [file];
  }
  const changes = { mesh, ...(stepSize && { time: { mode: 'implicit', step: stepSize, end: steps * stepSize } }) };
  return [
    'examples/cylinder/case.yaml',
    ...Object.entries(changes).map(([key, value]) => `--set=${key}=${JSON.stringify(value)}`),
  ];
}

/**
 * The time is that of the whole command: starting, reading, partitioning, solving and writing.
 * @param {import('./cases.js').Case} definition
 * @param {number} ranks
 * @param {string} folder A folder of its own.
 * @returns {import('./cases.js').Solve}
 */
export function prepareTetraflow(definition, ranks, folder) {
  const { stream } = definition;
  const out = path.join(folder, 'results');
  const command = [
    process.execPath,
    'bin/tetraflow.js',
    'run',
    ...caseArguments(definition, folder),
    '--ranks',
    String(ranks),
    '--out',
    out,
  ];
  return (iterations) => {
    rmSync(out, { recursive: true, force: true });
    const limit = iterations ? [`--set=time.maxIterations=${iterations}`] : [];
    const { seconds } = execute([...command, ...limit], { cwd: ROOT, code: [FINISHED, NOT_CONVERGED] });
    const { status, message, mesh } = JSON.parse(readFileSync(path.join(out, 'summary.json'), 'utf8'));
    if (status === 'diverged') throw new Error(message);
    const history = parse(readFileSync(path.join(out, 'history.csv')), { columns: true, cast: true });
    return {
      seconds,
      cells: mesh.tetrahedra,
      finished: status !== 'not-converged',
      drag: history.map((row) => row['body.fx'] / referenceForce(definition)),
      friction:
        stream?.taps && history.map((row) => frictionFactor(stream, [row['tap0.pressure'], row['tap1.pressure']])),
    };
  };
}
