import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { scratch, tetraflow } from './support/command.js';
import { near } from './support/solve.js';

test('the example runs on two rank processes, and is close to Schäfer and Turek', async (t) => {
  const out = scratch(t);
  const { code, events } = await tetraflow(['run', 'examples/cylinder/case.yaml', '--ranks', '2', '--out', out]);
  t.is(code, 0);
  const summary = JSON.parse(readFileSync(path.join(out, 'summary.json'), 'utf8'));
  t.like(summary, { formatVersion: 1, status: 'converged', ranks: 2, mesh: { tetrahedra: 48049 } });
  near(t, (summary.forces.body.total[0] * 500) / 0.41, 6.18533, 0.03);
  near(t, summary.probes.front.pressure - summary.probes.back.pressure, 0.17, 0.005 / 0.17);
  near(t, summary.fluxes.inlet.volume, -0.2 * 0.41 ** 2, 1e-3);
  near(t, summary.fluxes.outlet.volume, -summary.fluxes.inlet.volume, 1e-5);

  t.true(events.every(({ event, runId }) => event && runId === events[0].runId));
  t.is(events.filter(({ event }) => event === 'rank.joined').length, 2);
  t.is(events.at(-1).event, 'run.finished');
  t.is(readFileSync(path.join(out, 'history.csv'), 'utf8').trim().split('\n').length, summary.steps + 1);
  t.true(existsSync(path.join(out, 'lines/wake.csv')));
});
