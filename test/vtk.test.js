import { spawnSync } from 'node:child_process';
import path from 'node:path';
import test from 'ava';
import { makeBox } from '../dist/mesh/box.js';
import { buildTopology } from '../dist/mesh/topology.js';
import { readLastSolution } from '../dist/report/solution.js';
import { ResultFolder } from '../dist/results/folder.js';
import { pvdText, vtuParts } from '../dist/results/vtk.js';
import { scratch } from './support/command.js';

const NAME = "\"/><é & 'x'>";
const PYTHON = ['python3', '/usr/bin/python3'].find(
  (python) => spawnSync(python, ['-c', 'import vtkmodules.vtkIOXML']).status === 0,
);

/** One brick of volume 6, in six tetrahedra. */
const topology = buildTopology(makeBox({ min: [0, 0, 0], max: [1, 2, 3], cells: [1, 1, 1] }));
const fields = [
  { name: NAME, location: 'vertex', width: 1, values: Float64Array.of(0, 1, 2, 3, 4, 5, 6, 7) },
  { name: 'velocity', location: 'vertex', width: 3, values: topology.points },
  {
    name: 'velocity',
    location: 'cell',
    width: 3,
    values: new Float64Array(3 * topology.cellCount).map((_, k) => k % 3),
  },
];
const ranks = Int32Array.of(0, 0, 0, 1, 1, 1);
const vtu = Buffer.concat([...vtuParts(topology, fields, ranks)].map((part) => Buffer.from(part)));

function writeResult(t) {
  const folder = new ResultFolder(scratch(t));
  folder.write('fields/last.vtu', [vtu]);
  folder.write('solution.pvd', [pvdText([{ step: 1, time: 0.5, file: 'fields/last.vtu' }])]);
  return folder.path;
}

test('a VTU file has its arrays end to end, each after its length, at the offsets that it states', (t) => {
  const start = vtu.indexOf('_', vtu.indexOf('<AppendedData encoding="raw">')) + 1;
  const header = vtu.toString('utf8', 0, start);
  t.regex(header, /type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64"/);
  t.regex(header, /NumberOfPoints="8" NumberOfCells="6"/);
  let end = start;
  const arrays = [...header.matchAll(/type="(\w+)" Name="([^"<>]*)" [^>]* offset="(\d+)"/g)].map(
    ([, type, name, at]) => {
      t.is(start + Number(at), end);
      const bytes = Uint8Array.from(vtu.subarray(end + 8, (end += 8 + Number(vtu.readBigUInt64LE(end)))));
      return [name, [...new { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array }[type](bytes.buffer)]];
    },
  );
  t.is(vtu.toString('utf8', end), '\n</AppendedData>\n</VTKFile>\n');
  t.deepEqual(arrays, [
    ['Points', [...topology.points]],
    ['connectivity', [...topology.tetrahedra]],
    ['offsets', [4, 8, 12, 16, 20, 24]],
    ['types', Array(6).fill(10)],
    ['&#34;/&#62;&#60;é &#38; &#39;x&#39;&#62;', [...fields[0].values]],
    ['velocity', [...topology.points]],
    ['velocity', Array(6).fill([0, 1, 2]).flat()],
    ['rank', [...ranks]],
  ]);
});

test('a PVD file lists its files in order, with their times', (t) => {
  const text = pvdText([0, 0.25].map((time, step) => ({ step, time, file: `fields/${step}.vtu` })));
  t.regex(text, /^<\?xml version="1.0"\?>\n<VTKFile type="Collection"/);
  t.deepEqual(text.match(/<DataSet .*/g), [
    '<DataSet timestep="0" part="0" file="fields/0.vtu"/>',
    '<DataSet timestep="0.25" part="0" file="fields/1.vtu"/>',
  ]);
});

test('the report reads back what was written', (t) => {
  const solution = readLastSolution(path.join(writeResult(t), 'solution.pvd'));
  t.like(solution, { time: 0.5, topology: { points: topology.points, tetrahedra: topology.tetrahedra } });
  t.deepEqual(solution.fields, fields.slice(0, 2));
});

(PYTHON ? test : test.skip)(
  "VTK's own reader finds the cells, their volumes and the names (needs python3-vtk9)",
  (t) => {
    const script = `
import json, sys
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
from vtkmodules.vtkFiltersVerdict import vtkMeshQuality
reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
reader.Update()
grid = reader.GetOutput()
volumes = [round(vtkMeshQuality.TetVolume(grid.GetCell(n)), 9) for n in range(grid.GetNumberOfCells())]
first = grid.GetPointData().GetArray(0)
print(json.dumps([volumes, first.GetName(), first.GetRange(), grid.GetCellData().GetArray("velocity").GetTuple(5)]))`;
    const { stdout, stderr } = spawnSync(PYTHON, ['-c', script, path.join(writeResult(t), 'fields/last.vtu')]);
    t.is(String(stderr), '');
    t.deepEqual(JSON.parse(stdout), [Array(6).fill(1), NAME, [0, 7], [0, 1, 2]]);
  },
);
