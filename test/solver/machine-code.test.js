import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { KEEPS_MACHINE_CODE, readMachineCode } from '../../dist/kernels/machine-code.js';
import { PLUG_FLOW, saveCase } from '../support/cases.js';

const KEPT = `dist/kernels/kernels.${process.version}-${process.platform}-${process.arch}.bin`;
const testIfKept = KEEPS_MACHINE_CODE ? test : test.skip;

testIfKept('kept machine code gives the same bits as kernels that are compiled anew', (t) => {
  const script = `
    import { readMachineCode } from './dist/kernels/machine-code.js';
    import { solve } from './test/support/solve.js';
    const kept = readMachineCode() !== undefined;
    console.log(JSON.stringify({ kept, velocity: [...(await solve(process.argv[1])).field('velocity')] }));`;
  const file = saveCase(t, PLUG_FLOW.replace('slip', 'wall'));
  // Any flag of V8 makes it refuse the code.
  const [usual, anew] = [[], ['--max-old-space-size=999']].map((flags) =>
    JSON.parse(execFileSync(process.execPath, [...flags, '--input-type=module', '-e', script, file])),
  );
  t.deepEqual([usual.kept, anew.kept], [true, false]);
  t.true(new Set(usual.velocity).size > 50);
  t.deepEqual(usual.velocity, anew.velocity);
});

testIfKept('machine code that is damaged or cut short is not run', (t) => {
  const whole = readFileSync(KEPT);
  const file = saveCase(t, '');
  const accepts = (bytes) => (writeFileSync(file, bytes), readMachineCode(file) !== undefined);
  t.true(accepts(whole));
  t.false(accepts(whole.map((byte, n) => byte ^ Number(n === whole.length >> 1))));
  for (const length of [0, 20, whole.length - 1]) t.false(accepts(whole.subarray(0, length)));
});
