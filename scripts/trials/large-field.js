// Sends a field of more than 2 GiB through a checkpoint and a VTU file, and reads both back. Needs 7 GB of memory.
import assert from 'node:assert/strict';
import { bytesOf } from '../../dist/comm/communicator.js';
import { readLastSolution } from '../../dist/report/solution.js';
import { CheckpointStore } from '../../dist/results/checkpoint-store.js';
import { ResultFolder } from '../../dist/results/folder.js';
import { pvdText, vtuParts } from '../../dist/results/vtk.js';
import { readField } from '../../test/support/cluster.js';
import { scratch } from './support.js';

// Few points with many components each, so that no large mesh is needed.
const [POINTS, WIDTH] = [2_200_000, 128];
const values = new Float64Array(POINTS * WIDTH);
for (let k = 0; k < values.length; k++) values[k] = k + 0.5;
const outline = { name: 'large', location: 'vertex', width: WIDTH };
const folder = new ResultFolder(scratch);

function check(name, returned) {
  assert(values.byteLength > 2 ** 31 && Buffer.compare(bytesOf(returned), bytesOf(values)) === 0, name);
  console.log(`${name}: ${(values.byteLength / 2 ** 30).toFixed(2)} GiB came back whole`);
}

const store = new CheckpointStore(folder);
const header = {
  ...{ version: '', step: 1, time: 0, mode: 'steady', scalars: [], residuals: {}, series: [], numbers: [] },
  mesh: { fingerprint: '', tetrahedra: 1 },
  fields: [{ ...outline, precision: 8, length: values.length }],
};
const draft = await store.begin(header, []);
await draft.add(values);
await draft.seal();
await store.commit(draft, 1);
check('checkpoint', readField((await store.newest(assert.fail)).state, 'large'));
folder.clear();

const topology = {
  points: new Float64Array(3 * POINTS),
  tetrahedra: Int32Array.of(0, 1, 2, 3),
  vertexOfPoint: new Int32Array(POINTS).map((_, point) => point),
};
folder.write('large.vtu', vtuParts(topology, [{ ...outline, values }], new Int32Array(1)));
folder.write('solution.pvd', [pvdText([{ step: 1, time: 0, file: 'large.vtu' }])]);
check('VTU', readLastSolution(folder.file('solution.pvd')).fields[0].values);
