import { writeFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { loadCase } from '../../dist/case/load.js';
import { formatCheck } from '../../dist/cli/check-text.js';
import { check } from '../../dist/coordinator/check.js';
import { relocateFiles } from '../../dist/kubernetes/uploads.js';
import { compile } from '../../dist/problem/compile.js';
import { differentiate } from '../../dist/problem/differentiate.js';
import { enclose } from '../../dist/problem/interval.js';
import { saveCase } from '../support/cases.js';
import { OUTLET, SLIP, box, inlet } from '../support/everyday.js';
import { near, prepare, solve } from '../support/solve.js';

const duct = (tables, speed, more) => ({
  mesh: box([2, 1, 1], [2, 1, 1]),
  fluid: { viscosity: 0.01 },
  tables,
  boundaries: { xmin: inlet([speed, 0, 0]), xmax: OUTLET, default: SLIP },
  monitors: { probes: { middle: [1, 0.5, 0.5] } },
  ...more,
});

const speedOf = async (input) => (await loadCase(input)).problem.conditions[0].velocity[0];

function valuesAt(expression, times) {
  const [evaluate, out] = [compile([expression], new Float64Array(3)), new Float64Array(1)];
  return times.map((time) => (evaluate(time, out), out[0]));
}

const saved = (t, bytes, options) =>
  saveCase(t, JSON.stringify(duct({ f: { file: 'f.csv', ...options } }, 'f(t)')), { 'f.csv': bytes });

// prettier-ignore
const ROWS = [[1, 2], [2, 6], [4, 4]];

test('a table is linear between its rows, and holds its ends or repeats', async (t) => {
  const held = await speedOf(duct({ f: { rows: ROWS } }, 'f(t)'));
  t.deepEqual(valuesAt(held, [-5, 1, 1.25, 3, 4, 9]), [2, 2, 3, 5, 4, 4]);
  t.deepEqual(valuesAt(differentiate(held, 't'), [0, 1.25, 3, 9]), [0, 4, -1, 0]);
  const repeated = await speedOf(duct({ f: { rows: ROWS, period: 4 } }, 'f(2*t)'));
  t.deepEqual(valuesAt(repeated, [0.25, 2.25, 2.625, -0.5]), [3, 3, 3, 5]);
  t.deepEqual(valuesAt(differentiate(repeated, 't'), [0.25, 2.625]), [-4, 8]);
});

test('tables and constants may use each other, and a table may stand in any number', async (t) => {
  const constants = { peak: 'f(T/2)', T: 4, f: 10 };
  const tables = { G: { rows: [[0, 'peak']] }, f: { rows: ROWS, period: 'T' } };
  const { problem } = await loadCase(duct(tables, 'f*G(0)', { constants, fluid: { viscosity: 1, density: 'f(3)' } }));
  t.like(problem, { density: 5, conditions: [{ velocity: [60, 0, 0] }] });
});

test('the bounds over a span of time are the extremes in it', async (t) => {
  for (const period of [undefined, 3, 4]) {
    const value = await speedOf(duct({ f: { rows: ROWS, period } }, 'f(t)'));
    for (const expression of [value, differentiate(value, 't')]) {
      const spans = fc.property(fc.integer({ min: -40, max: 40 }), fc.nat(24), (first, length) => {
        const times = Array.from({ length: 16 * length + 1 }, (_, n) => first / 4 + 0.01 + n / 64);
        const values = valuesAt(expression, times);
        const [low, high] = enclose(expression, [times[0], times.at(-1)]);
        return [Math.min(...values) - low, high - Math.max(...values)].every((gap) => gap > -1e-12 && gap < 0.07);
      });
      t.notThrows(() => fc.assert(spans, { seed: 1 }));
    }
  }
});

test('a file gives the same numbers however it was saved', async (t) => {
  const plain = 't,q\n0,-0.5\n1.5,1200.25\n';
  for (const [bytes, options] of [
    [plain],
    [Buffer.from(`\ufeff${plain.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le')],
    [Buffer.from('Durchfluß, 2024;\nRate;1000\n\nZeit;Q\n0;-0,5\n;\n1,5;1.200,25\nEnde;', 'latin1')],
    ['# a "comment, 1, 2\n  0   −5e-1\n  1.5\t1.20025D+03\n'],
    ['Run 3 of 5\n0 -0.5 ok\n1.5 1200.25 ok'],
    ['0 -0,5\r1,5 1200,25'],
    ['"t","q"\n"0","-0,5"\n"1,5","1 200,25"\n'],
    ['sep=,\n,0,-.5,\n,1.5,"1,200.25",\n'],
    ['n,q,note,time\n1,-0.5,a,0\n2,1200.25,b,1.5\n', { columns: ['Time', 2] }],
    ['0;-500e-3\n1,500;1200250e-3', { decimal: 'comma' }],
  ])
    t.deepEqual(valuesAt(await speedOf(saved(t, bytes, options)), [0, 0.75, 2]), [-0.5, 599.875, 1200.25], `${bytes}`);
});

test('what is wrong with a file is named with its line', async (t) => {
  for (const [bytes, message, options] of [
    ['t,"q\nin l/s"\n0,1\n\n2,1\n1,1\n', /f\.csv:6: the first column is not increasing: 1 follows 2/],
    ['0;1\n1,250;2\n', /f\.csv:2: "1,250" is ambiguous.*"decimal: point" if it is 1250/],
    ['0,5;1\n1.5;2\n', /f\.csv:2: "1.5" has another decimal mark than "0,5" on line 1/],
    ['0,1\n0,5,1,5\n', /f\.csv:2: expected two values, and found 4.*semicolons/],
    ['t,q\n0,O.5\n1,2\n', /f\.csv:2: "O.5" is not a number/],
    ['t,q\nNaN,1\n1,2\n', /f\.csv:2: "NaN" is not a number/],
    ['0,1\n#DIV/0!,1\n1,2\n', /f\.csv:2: "#DIV\/0!" is not a number/],
    ['q,time\n0,1\n', /f\.csv:1: the time stands second.*columns: \[2, 1\]/],
    ['0,1\n1,2\n2,\n', /f\.csv:3: column 2 is empty/],
    ['0,1\n1,1e999\n', /f\.csv:2: "1e999" is not a finite number/],
    ['t,q\n0 s,1 m\n', /f\.csv:2: expected two plain numbers/],
    ['\n', /the table is empty/],
    ['PK\x03\x04\x14\0', /binary file/],
    ['t,q\n0,1\n', /f\.csv:1: there is no column "flow". It has: t, q/, { columns: ['t', 'flow'] }],
    ['0,1\n951,1\n', /period: the rows run from 0 to 951/, { period: 0.951 }],
    ['', /tables\.f\.file: .*g\.csv: cannot read the table: no such file/, { file: 'g.csv' }],
  ])
    await t.throwsAsync(loadCase(saved(t, bytes, options)), { message, name: 'InputError' });
});

test('so is what is wrong with an entry, or with a call', async (t) => {
  for (const [tables, speed, message] of [
    [{ f: {} }, 'f(t)', /^the case: tables\.f: needs either file or rows\.$/],
    [{ f: { rows: [[0, 1, 2]] } }, 'f(t)', /^the case: tables\.f\.rows\[0\]: expected a row of two numbers/],
    [{ f: { rows: [ROWS[0], ROWS[0]] } }, 1, /rows\[1\]: .* For a jump/],
    [{ f: { rows: [[0, 'f(1)']] } }, 1, /defined by itself/],
    [{ exp: { rows: ROWS } }, 1, /tables\.exp: this name is taken/],
    [{ flow: { rows: ROWS } }, '2*flow', /flow is a table, which needs an argument/],
    [{ f: { rows: ROWS } }, 'f(t) > 1 and t < 2', /write && for and/],
    [{ flow: { rows: ROWS } }, 'Flow(t)', /Did you mean "flow"/],
  ])
    await t.throwsAsync(loadCase(duct(tables, speed)), { message });
});

test('noise and rounding in thousands of rows do not shorten the default step', async (t) => {
  const pulse = (time) => 1 + Math.exp(-(((time - 1) / 0.2) ** 2));
  const rows = Array.from({ length: 4001 }, (_, n) => [
    n / 2000,
    +(pulse(n / 2000) + 2e-3 * Math.sin(n * n)).toFixed(3),
  ]);
  for (const mode of ['implicit', 'explicit']) {
    const more = { time: { mode, end: 2 } };
    const smooth = await solve(duct({}, '1 + exp(-((t - 1)/0.2)^2)', more));
    const { steps, history } = await solve(duct({ f: { rows } }, 'f(t)', more));
    t.true(steps < 1.5 * smooth.steps, `${steps} against ${smooth.steps}`);
    near(t, Math.max(...history.map(({ monitors }) => monitors[0][1])), 2, 0.02);
  }
});

test('manufactured sources follow a table', async (t) => {
  const { problem } = await loadCase({
    ...duct({ f: { rows: ROWS } }, 0, { time: { end: 1 }, sources: 'manufactured' }),
    exact: { velocity: ['f(t^2)', 0, 0] },
  });
  t.deepEqual(valuesAt(problem.sources.momentum[0], [0.5, 1.25, 1.5]), [0, 10, -3]);
});

test('a converged run goes on when its table has changed, and only then', async (t) => {
  const file = saved(t, '0,1\n');
  const first = await (await prepare(file)).start();
  await first.advance();
  const state = await first.save();
  const resume = async (text) => {
    writeFileSync(path.join(path.dirname(file), 'f.csv'), text);
    return (await (await prepare(file)).start(state)).finish();
  };
  t.is((await resume('t;q\n0;1,0\n')).steps, state.step);
  near(t, (await resume('0,3\n')).probes.middle.velocity[0], 3, 1e-3);
});

test("k8s uploads a table's file, and points the case at the copy", async (t) => {
  const file = saved(t, '0,1\n', { period: 2 });
  t.like(await relocateFiles(await loadCase(file)), {
    uploads: [{ from: path.join(path.dirname(file), 'f.csv'), to: '/data/tables/1-f.csv' }],
    set: ['tables.f.file=/data/tables/1-f.csv'],
  });
});

test('check shows what was read', async (t) => {
  const result = await check(saved(t, '1;2\n2;6,5\n4;4\n', { period: 5 }));
  t.deepEqual(result.case.tables, { f: { rows: 3, from: 1, to: 4, lowest: 2, highest: 6.5, period: 5 } });
  t.regex(formatCheck('case.yaml', result), /^f +3 +1 to 4 +2 to 6.5 +5$/m);
});
