import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { clusterGraph } from '../../dist/coordinator/preparation/cluster-graph.js';
import { makeBox } from '../../dist/mesh/box.js';
import { checkRanksSuffice, fewestRanks } from '../../dist/mesh/memory.js';
import { buildTopology } from '../../dist/mesh/topology.js';
import { writeCase } from '../support/cluster.js';
import { scratch, tetraflow } from '../support/command.js';

const moduleUrl = (name) => JSON.stringify(new URL(`../../dist/${name}.js`, import.meta.url));

/** Partitions a box in a process of its own, and then does something there. */
function afterPartition(action, env) {
  const script = `import { partition } from ${moduleUrl('coordinator/preparation/partition')};
    import { makeBox } from ${moduleUrl('mesh/box')};
    import { buildTopology } from ${moduleUrl('mesh/topology')};
    let heard = 0;
    process.on('SIGTERM', () => heard++);
    const { partitioner } = await partition(buildTopology(makeBox({ min: [0, 0, 0], max: [1, 1, 1], cells: [4, 4, 4] })), 2);
    const pause = () => new Promise((resolve) => setTimeout(resolve, 20));
    ${action}`;
  const options = { encoding: 'utf8', env: { ...process.env, ...env } };
  return spawnSync(process.execPath, ['--input-type=module', '-e', script], options);
}

test('the graph of the clusters weighs every tetrahedron, and every face between two of them', (t) => {
  const { twinOfSide } = buildTopology(makeBox({ min: [0, 0, 0], max: [1, 1, 1], cells: [4, 3, 2] }));
  for (const size of [1, 5, 16]) {
    const { graph, clusterOf } = clusterGraph(twinOfSide, size);
    graph.nodeWeights.forEach((weight, cluster) => {
      const beyond = [...twinOfSide]
        .filter((twin, side) => twin >= 0 && clusterOf[side >> 2] === cluster && clusterOf[twin >> 2] !== cluster)
        .map((twin) => clusterOf[twin >> 2]);
      const listed = [];
      for (let edge = graph.starts[cluster]; edge < graph.starts[cluster + 1]; edge++)
        listed.push(...Array(graph.edgeWeights[edge]).fill(graph.neighbours[edge]));
      t.deepEqual(listed.sort(), beyond.sort());
      t.true(weight <= size && weight === clusterOf.filter((other) => other === cluster).length);
    });
  }
});

test('METIS leaves the handling of SIGTERM as it was', (t) => {
  const action = `for (const count of [1, 2, 3]) { process.kill(process.pid); while (heard < count) await pause(); }
    console.log(heard);`;
  t.like(afterPartition(action), { status: 0, stdout: '3\n' });
});

test('TETRAFLOW_METIS turns METIS off, and a wrong value is named', async (t) => {
  t.is(afterPartition('console.log(partitioner)', { TETRAFLOW_METIS: 'none' }).stdout, 'geometric\n');
  const env = { TETRAFLOW_METIS: '/no/libmetis.so' };
  const { code, stderr } = await tetraflow(['check', writeCase(scratch(t)), '--ranks', '2'], { env });
  t.is(code, 2);
  t.regex(stderr, /^error: TETRAFLOW_METIS=\/no\/libmetis\.so: expected a METIS 5 library.*\n$/);
});

test('a METIS process that is killed does not change the partitioner, and one that keeps dying is named', (t) => {
  const killer = (times) => {
    const file = path.join(scratch(t), 'killer.cjs');
    const script = `const fs = require('fs');
      if (/metis-process/.test(process.argv[1]) && fs.statSync(__filename + '.log').size < ${times}) {
        fs.appendFileSync(__filename + '.log', 'x');
        process.kill(process.pid, 'SIGKILL');
      }`;
    writeFileSync(file, script);
    writeFileSync(`${file}.log`, '');
    return { NODE_OPTIONS: `--require=${JSON.stringify(file)}` };
  };
  const partitioner = (env) => afterPartition('console.log(partitioner)', env);
  t.is(partitioner(killer(1)).stdout, partitioner().stdout);
  t.regex(partitioner(killer(9)).stderr, /METIS failed: it ended with SIGKILL/);
});

test('ranks that could not address their share are refused, with the number needed', (t) => {
  const size = { tetrahedra: 20e6, scalars: 2, mode: 'steady' };
  const fewest = fewestRanks(size);
  t.true(fewest > fewestRanks({ ...size, scalars: 0 }));
  t.notThrows(() => checkRanksSuffice({ ...size, ranks: fewest }));
  t.throws(() => checkRanksSuffice({ ...size, ranks: fewest - 1 }), { message: RegExp(`at least ${fewest} ranks`) });
});
