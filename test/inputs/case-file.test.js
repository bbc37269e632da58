import { readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import fc from 'fast-check';
import YAML from 'yaml';
import { loadCase } from '../../dist/case/load.js';
import { caseJsonSchema } from '../../dist/case/schema.js';
import { check } from '../../dist/coordinator/check.js';
import { InputError } from '../../dist/errors.js';
import { PLUG_FLOW, saveCase } from '../support/cases.js';
import { mutationsOf, settings } from '../support/mutations.js';
import { near } from '../support/solve.js';

const FIXTURE = 'test/fixtures/case-v1/case.yaml';
const edited = (from, to) => PLUG_FLOW.replace(from, to);

/** The lines of the error, without the file's name. */
async function mistakesIn(t, content, set) {
  const file = saveCase(t, content);
  const { message } = await t.throwsAsync(check(file, { set }), { instanceOf: InputError });
  return message.replaceAll(`${file}:`, '').split('\n');
}

test('cases of format 1 keep their meaning', async (t) => {
  const { problem, data, warnings } = await loadCase(FIXTURE);
  t.like(problem, {
    density: 1.2,
    turbulence: 'k-epsilon',
    scheme: 'lader-eno',
    time: { mode: 'implicit', end: 2, courant: 3 },
  });
  t.like(problem, { outputEvery: 0.5, averageFrom: 1, pressureTolerance: 1e-5, scalars: { 2: { schmidt: 0.9 } } });
  t.like(problem.conditions, [
    { type: 'inlet', flowRate: 4, intensity: 0.05, lengthScale: 0.1 },
    { type: 'outlet', pressure: 5 },
    { type: 'wall', velocity: [0.5, 0, 0], scalars: { 2: { flux: 0.1 } } },
    { type: 'slip' },
  ]);
  near(t, problem.viscosity, 0.0024, 1e-12);
  near(t, problem.monitors[0].referenceForce, 19.2, 1e-12);
  t.deepEqual([data.checkpoint, warnings], [{ steps: 50 }, []]);
  t.deepEqual((await check(FIXTURE)).case.conditions.zmax, ['periodic']);

  const exact = 'test/fixtures/case-v1/exact.json';
  near(t, (await check(exact)).volume, 0.25, 1e-12);
  // ∂p/∂x − μ ∂²u/∂y²
  near(t, (await loadCase(exact)).problem.sources.momentum[0], 0.8, 1e-12);
  await t.notThrowsAsync(loadCase(saveCase(t, `$schema: case.schema.json\n${PLUG_FLOW}`)));
  t.regex((await mistakesIn(t, `formatVersion: 2\n${PLUG_FLOW}`))[0], /needs a newer tetraflow/);
});

test('the JSON Schema is current (node scripts/write-schema.js), and the manual has each of its keys', (t) => {
  const schema = JSON.parse(JSON.stringify(caseJsonSchema()));
  t.deepEqual(JSON.parse(readFileSync('docs/case.schema.json', 'utf8')), schema);
  const manual = readFileSync('docs/case-file.md', 'utf8');
  JSON.stringify(schema, (name, value) => {
    for (const [key, { description }] of name === 'properties' ? Object.entries(value) : []) {
      t.truthy(description, key);
      t.regex(manual, new RegExp(`[\`.{ ]${key.replace('$', '\\$')}[\`.:]`));
    }
    return value;
  });
});

test('however the file was saved, it is the same case', async (t) => {
  const utf16 = Buffer.from(`\ufeff${PLUG_FLOW}`, 'utf16le');
  const variants = [
    ...['1e-3', '1E-3', '"0.001"', '.001', '+1.0e-03', "' 1e-3 '", '1e−3', 'U/500'].map((text) =>
      edited('0.001', text),
    ),
    ...['\r\n', '\r', '  \n\n'].map((end) => PLUG_FLOW.replaceAll('\n', end)),
    ...[utf16, utf16.subarray(2), Buffer.from(utf16).swap16(), Buffer.from(utf16.subarray(2)).swap16()],
    Buffer.from(Uint32Array.from(`\ufeff${PLUG_FLOW}`, (letter) => letter.codePointAt(0)).buffer),
    `\ufeff${PLUG_FLOW}`,
    `---\n${PLUG_FLOW}---\n`,
    Buffer.from(`# densité\n${PLUG_FLOW}`, 'latin1'),
    PLUG_FLOW.replaceAll(' ', '\u00a0'),
    PLUG_FLOW.replace('fluid', 'Fluid').replace('type: inlet', 'TYPE: Inlet'),
    edited('[U, 0, 0]', '[U,0,0]'),
    edited('{ U: 0.5 }', '{ U: 0.5 }\ntime:'),
    edited('{ type: slip }', '{ <<: { type: slip } }'),
    `// A comment\n${JSON.stringify(YAML.parse(PLUG_FLOW), null, '\t')}`,
    `\`\`\`yaml\n${PLUG_FLOW}\`\`\`\n`,
  ];
  const load = async (content) => {
    const { problem, data } = await loadCase(saveCase(t, content));
    return { problem: { ...problem, source: '' }, data };
  };
  const clean = await load(PLUG_FLOW);
  t.like(clean.problem, { density: 2, viscosity: 0.001, conditions: [{ velocity: [0.5, 0, 0] }] });
  for (const variant of variants) t.deepEqual(await load(variant), clean, String(variant));
});

test('a decimal comma is refused wherever it stands', async (t) => {
  for (const [from, to, start] of [
    ['0.001', '0,001', '5: fluid.viscosity: "0,001"'],
    ['0.001', '"1,5e-3"', '5: fluid.viscosity: "1,5e-3"'],
    ['U: 0.5', 'U: 0,5, V: 0,5', '2: constants.U: "0,5"'],
    ['[U, 0, 0]', '[0,5, 0]', '7: boundaries.xmin.velocity: "0,5"'],
    ['[U, 0, 0]', '[0,001,0]', '7: boundaries.xmin.velocity: "0,001"'],
    ['[U, 0, 0]', '[U*1,5, 0]', '7: boundaries.xmin.velocity: "U*1,5"'],
    ['[1, 0.5, 0.5]', '[1,0,5,0,5]', '12: monitors.probes.middle: "0,5"'],
  ]) {
    const lines = await mistakesIn(t, edited(from, to));
    t.true(
      lines.some((line) => line.startsWith(`${start}: decimals take a point`)),
      lines.join('\n'),
    );
  }
  t.regex((await mistakesIn(t, PLUG_FLOW, ['initial.velocity=[0,5, 0]']))[0], /--set initial.velocity: "0,5"/);
});

test('mistakes of every kind come together, each with its line and a suggestion', async (t) => {
  const text = edited('viscosity', 'viscosty').replace('xmax', 'xmas').replace('[U,', '[u,').replace('slip', 'slipp');
  t.deepEqual(await mistakesIn(t, `${text}scheme: ladder\nend: 3\n`), [
    '6 mistakes in the case:',
    '5: fluid.viscosty: unknown key. Did you mean "viscosity"?',
    '7: boundaries.xmin.velocity[0]: unknown name "u". Did you mean "U"?',
    '8: boundaries.xmas: the mesh has no patch "xmas". Did you mean "xmax"?',
    '9: boundaries.default.type: "slipp" is not known. Did you mean "slip"?',
    '13: scheme: "ladder" is not known. Did you mean "lader"?',
    '14: end: unknown key. It belongs, indented, under time.',
  ]);
});

test('one mistake gives one message, with its cause', async (t) => {
  for (const [from, to, expected] of [
    ['  density: 2', '\tdensity: 2', /^4: YAML is indented with spaces/],
    ['density: 2', 'density:', /^4: fluid.density: expected a number, found nothing/],
    ['density: 2', 'density: -2', /^4: fluid.density: must be above 0, not -2/],
    ['density: 2', 'density: 2 kg', /^4: fluid.density: .*there is a unit/],
    ['density: 2', 'density: 1 + x', /^4: fluid.density: .*cannot depend on x/],
    ['density: 2', 'density: .nan', /^4: fluid.density: "NaN" is NaN/],
    ['density: 2', 'viscosity: 2', /^5: the key "viscosity" is given twice/],
    ['  viscosity: 0.001\n', '', /^3: fluid.viscosity: missing/],
    ['U: 0.5', 'U: V, V: 2*U', /^2: constants.U: it is defined by itself/],
    ['pressure: 3', 'pressure: y > 1 ? 1 : 0', /^8: put quotes around an expression/],
    ['type: slip', 'type:slip', /^9: boundaries.default: "type:slip" needs a space/],
    ['[U, 0, 0]', '[max(U, 1), 0, 0]', /^7: .*put quotes around an expression that holds a comma/],
    ['[U, 0, 0]', '[U, 0]', /^7: .*expected three values/],
    [', velocity: [U, 0, 0]', '', /^7: boundaries.xmin: an inlet needs velocity or flowRate/],
    ['monitors', 'species: { dye: { diffusivity: 0 } }\nmonitors', /^7: .*an inlet needs a value for dye/],
    ['monitors', 'time: { mode: explicit }\nmonitors', /^10: time: explicit mode needs time.end/],
    ['  default: { type: slip }\n', '', /^6: boundaries: no condition for "ymin", "ymax", "zmin", "zmax"/],
    ['[4, 2, 2]', '[1000, 1000, 1000]', /^1: mesh.box.cells: 6,000,000,000 tetrahedra are more than the limit/],
    ['[4, 2, 2]', '[4, 2.5, 2]', /^1: mesh.box.cells\[1\]: must be a whole number/],
    ['0.001', '['.repeat(20000), /^5: this is nested too deeply/],
    [PLUG_FLOW, '# nothing', /it is empty/],
    [PLUG_FLOW, '$MeshFormat\n', /this is a mesh, not a case.*tetraflow init/],
  ]) {
    const lines = await mistakesIn(
      t,
      edited(from, () => to),
    );
    t.is(lines.length, 1, lines.join('\n'));
    t.regex(lines[0], expected);
  }
  t.regex(
    (await mistakesIn(t, Buffer.from(edited('middle', 'entrée'), 'latin1')))[0],
    /^12: this line is not in UTF-8/,
  );
});

test('--set changes, adds and removes keys, and is blamed for its own mistakes', async (t) => {
  const input = YAML.parse(PLUG_FLOW);
  const set = ['constants.U=2*V', 'constants.V=2', 'mesh.box.cells[0]=8', 'Fluid.density=null', 'initial.from=old'];
  const { problem, data } = await loadCase(input, set);
  t.like(problem, { density: 1, conditions: [{ velocity: [4, 0, 0] }] });
  t.like(data, { mesh: { box: { cells: [8, 2, 2] } }, initial: { from: 'old' } });
  t.deepEqual(input, YAML.parse(PLUG_FLOW));
  t.deepEqual((await loadCase(input, ['mesh=a.msh', 'mesh.scale=1e-3'])).data.mesh, { file: 'a.msh', scale: 0.001 });
  t.regex((await loadCase(input, ['constants.u=1'])).warnings[0], /nothing uses this constant. Did you mean "U"/);
  t.deepEqual(await mistakesIn(t, PLUG_FLOW, ['time.ned=1']), [' --set time.ned: unknown key. Did you mean "end"?']);
  await t.throwsAsync(loadCase(input, ['time.end']), { message: /expected key=value/ });
  await t.throwsAsync(loadCase(input, ['__proto__.polluted=1']), { message: /unknown key/ });
  t.is({}.polluted, undefined);
});

test('a time key without effect is warned of, unless a --set put it out of use', async (t) => {
  const load = async (time, ...set) => {
    const { problem, warnings } = await loadCase({ ...YAML.parse(PLUG_FLOW), time }, set);
    return { ...problem.time, warnings: warnings.join() };
  };
  t.regex((await load({ step: 0.1 })).warnings, /time.step: ignored in steady mode.*without time.end/);
  t.regex((await load({ end: 1, cfl: 2 })).warnings, /time.cfl: ignored in implicit mode/);
  t.regex((await load({ end: 1, step: 0.1, courant: 2 })).warnings, /time.courant: ignored, since time.step/);
  t.regex((await load({ mode: 'steady' }, 'time.end=2')).warnings, /--set time.end: ignored in steady mode/);
  t.like(await load({ end: 1, courant: 2 }, 'time.mode=explicit'), { mode: 'explicit', warnings: '' });
  t.like(await load({ end: 1, courant: 2 }, 'time.mode=steady'), { mode: 'steady', warnings: '' });
  t.like(await load({ end: 1, courant: 2 }, 'time.step=0.1'), { step: 0.1, warnings: '' });
  t.like(await load({ end: 1, step: 0.1 }, 'time.courant=2'), { step: undefined, courant: 2, warnings: '' });
});

test('a mutated case is checked, or refused in words', async (t) => {
  const file = saveCase(t, '');
  // The mesh stays small whatever becomes of its numbers.
  const set = ['mesh={box: {min: [0, 0, -1], max: [4, 1, 1], cells: [2, 2, 2]}}'];
  let refused = 0;
  await fc.assert(
    fc.asyncProperty(mutationsOf([readFileSync(FIXTURE), Buffer.from(PLUG_FLOW)]), async (content) => {
      writeFileSync(file, content);
      await check(file, { set }).catch((error) => {
        if (!(error instanceof InputError)) throw error;
        refused++;
      });
    }),
    settings(500),
  );
  t.true(refused > 250);
});

test('k of zero on a wall is refused, unless the case is laminar', async (t) => {
  const input = {
    mesh: { box: { cells: [1, 1, 1] } },
    fluid: { viscosity: 1 },
    turbulence: { model: 'k-epsilon' },
    boundaries: { default: { type: 'wall', k: 0 } },
  };
  await t.throwsAsync(loadCase(input), { message: /boundaries.default.k: must be above zero/ });
  await t.notThrowsAsync(loadCase(input, ['turbulence=null']));
});

test('a species wins over an optional key of its name', async (t) => {
  const { problem } = await loadCase({
    mesh: { box: { cells: [1, 1, 1] } },
    fluid: { viscosity: 1 },
    species: { omega: { diffusivity: 1 }, roughness: { diffusivity: 1 }, viscosityRatio: { diffusivity: 1 } },
    boundaries: {
      xmin: { type: 'inlet', velocity: [1, 0, 0], omega: 1, roughness: 2, viscosityRatio: 'y' },
      default: { type: 'wall', roughness: { flux: -3 } },
    },
  });
  const [inlet, wall] = problem.conditions;
  t.deepEqual(inlet.scalars, [{ value: 1 }, { value: 2 }, { value: 'y' }]);
  t.deepEqual(wall.scalars, [{}, { flux: -3 }, {}]);
  t.deepEqual([inlet.viscosityRatio, wall.roughness], [undefined, undefined]);
});
