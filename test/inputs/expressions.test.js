import test from 'ava';
import fc from 'fast-check';
import { compile } from '../../dist/problem/compile.js';
import { differentiate } from '../../dist/problem/differentiate.js';
import { parseExpression } from '../../dist/case/parse-expression.js';
import { mutationsOf, settings } from '../support/mutations.js';

const SCOPE = new Map([...['x', 'y', 'z', 't', 'dye'].map((name) => [name, name]), ['pi', Math.PI], ['H', 0.41]]);
const parse = (text) => parseExpression(text, SCOPE);

function evaluate(expression, { x, y, z, t, dye }) {
  const out = new Float64Array(1);
  compile([expression], Float64Array.of(x, y, z), [['dye', { values: Float64Array.of(dye), offset: 0, stride: 1 }]])(
    t,
    out,
  );
  return out[0];
}

// The oracle: a formula is its text, how tightly that binds, and its value by plain JavaScript. The value is NaN
// wherever any part of it is not finite, or is so near a jump that rounding could decide.
const [CHOICE, OR, AND, ORDER, SUM, PRODUCT, SIGN, POWER, ATOM] = Array(9).keys();
const apart = (a, b) => (Math.abs(a - b) > 1e-3 ? 1 : NaN);
const INFIX = {
  '+': [SUM, (a, b) => a + b],
  '-': [SUM, (a, b) => a - b],
  '*': [PRODUCT, (a, b) => a * b],
  '/': [PRODUCT, (a, b) => (a / b) * apart(b, 0)],
  '%': [PRODUCT, (a, b) => (a % b) * apart(a / b, Math.round(a / b))],
  '^': [POWER, (a, b) => a ** b * apart(a, 0)],
  '**': [POWER, (a, b) => a ** b * apart(a, 0)],
  '<': [ORDER, (a, b) => (a < b) * apart(a, b)],
  '>=': [ORDER, (a, b) => (a >= b) * apart(a, b)],
  '&&': [AND, (a, b) => Number(Boolean(a && b))],
  '||': [OR, (a, b) => Number(Boolean(a || b))],
};
const CALLS = {
  ...Object.fromEntries('sin cos tan atan sinh cosh tanh exp'.split(' ').map((name) => [name, Math[name]])),
  ...Object.fromEntries(
    'sqrt cbrt log log10 abs sign'.split(' ').map((name) => [name, (a) => Math[name](a) * apart(a, 0)]),
  ),
  ...Object.fromEntries(['asin', 'acos'].map((name) => [name, (a) => Math[name](a) * apart(Math.abs(a), 1)])),
  ...Object.fromEntries(['min', 'max'].map((name) => [name, (a, b) => Math[name](a, b) * apart(a, b)])),
  floor: (a) => Math.floor(a) * apart(a, Math.round(a)),
  atan2: (a, b) => Math.atan2(a, b) * apart(a, 0),
};
const bound = ({ text, level }, least) => (level >= least ? text : `(${text})`);
const formulaOf = (text, level, apply, ...operands) => ({
  text,
  level,
  value(at) {
    const values = operands.map((operand) => operand.value(at));
    const value = values.some(Number.isNaN) ? NaN : apply(...values);
    return Math.abs(value) < 100 ? value : NaN;
  },
});

const formulaOfDepth = (maxDepth) =>
  fc.letrec((tie) => {
    const inner = tie('formula');
    return {
      formula: fc.oneof(
        { maxDepth, depthSize: 'xlarge' },
        fc.oneof(
          fc
            .constantFrom('2', '3', '0', '1', '.5', '1.5', '25e-2', '7E-1')
            .map((text) => ({ text, level: ATOM, value: () => Number(text) })),
          {
            weight: 2,
            arbitrary: fc
              .constantFrom(...SCOPE.keys())
              .map((text) => ({ text, level: ATOM, value: (at) => at[text] ?? SCOPE.get(text) })),
          },
        ),
        {
          weight: 5,
          arbitrary: fc
            .tuple(fc.constantFrom(...Object.keys(INFIX)), inner, inner, fc.constantFrom('', ' '))
            .map(([symbol, a, b, gap]) => {
              const [level, apply] = INFIX[symbol];
              const [left, right] = level === POWER ? [ATOM, SIGN] : [level === ORDER ? SUM : level, level + 1];
              // A negative base has no powers near a whole one, so no derivative by its exponent.
              const varyingPower = level === POWER && /[a-z]/.test(b.text);
              const defined = (u, v) => (varyingPower && u < 0 ? NaN : apply(u, v));
              return formulaOf([bound(a, left), symbol, bound(b, right)].join(gap), level, defined, a, b);
            }),
        },
        {
          weight: 3,
          arbitrary: fc.tuple(fc.constantFrom(...Object.keys(CALLS)), inner, inner).map(([name, ...both]) => {
            const operands = both.slice(0, CALLS[name].length);
            return formulaOf(`${name}(${operands.map(({ text }) => text).join()})`, ATOM, CALLS[name], ...operands);
          }),
        },
        inner.map((a) => formulaOf(`-${bound(a, POWER)}`, SIGN, (value) => -value, a)),
        fc
          .tuple(inner, inner, inner)
          .map(([c, a, b]) =>
            formulaOf(
              `${bound(c, OR)} ? ${bound(a, OR)} : ${b.text}`,
              CHOICE,
              (test, yes, no) => (test ? yes : no),
              c,
              a,
              b,
            ),
          ),
      ),
    };
  }).formula;
const formula = fc.oneof(...[1, 2, 3, 4].map(formulaOfDepth));
const coordinate = fc.noBias(fc.integer({ min: 1, max: 9999 })).map((n) => n / 7001);
const place = fc.record({ x: coordinate, y: coordinate, z: coordinate, t: coordinate, dye: coordinate });
const agree = (value, expected, tolerance) => Math.abs(value - expected) <= tolerance * (1 + Math.abs(expected));

test('precedence is that of mathematics', (t) => {
  const at = { x: 3, y: 2, z: 0, t: 0, dye: 0 };
  const expected = {
    '-x^2': -9,
    '1+x^2': 10,
    '(-x)**2': 9,
    'y^x^2': 512,
    'y^-y^2': 1 / 16,
    'x/y/y': 0.75,
    '−x² × 2': -18,
    'COS(Pi)': -1,
  };
  for (const [text, value] of Object.entries(expected)) t.is(evaluate(parse(text), at), value, text);
});

test('a parsed and compiled formula has the value of plain arithmetic', (t) => {
  let compared = 0;
  fc.assert(
    fc.property(formula, place, ({ text, value }, at) => {
      const expression = parse(text);
      if (Number.isNaN(value(at))) return true;
      compared++;
      return agree(evaluate(expression, at), value(at), 1e-8);
    }),
    settings(2500),
  );
  t.true(compared > 800);
});

test('shared terms and tables leave every value as it is, at every point and time', (t) => {
  // On a grid, coordinates repeat, and the compiler tabulates terms by axis.
  const grid = Array.from({ length: 64 }, (_, n) =>
    [n % 4, (n >> 2) % 4, n >> 4].map((k, axis) => 0.13 + 0.31 * k + 0.07 * axis),
  );
  const waves = [
    parse('sin(x - t) * exp(y) + cos(z * t)'),
    (at) => Math.sin(at.x - at.t) * Math.exp(at.y) + Math.cos(at.z * at.t),
  ];
  fc.assert(
    fc.property(
      fc.array(formula, { minLength: 1, maxLength: 3 }),
      fc.array(coordinate, { minLength: 2, maxLength: 3 }),
      (formulas, times) => {
        const all = [...formulas.map(({ text, value }) => [parse(text), value]), waves];
        const dye = new Float64Array(2 * grid.length);
        const out = new Float64Array(5 * grid.length).fill(-7);
        const evaluator = compile(
          all.map(([expression]) => expression),
          Float64Array.from(grid.flat()),
          [['dye', { values: dye, offset: 1, stride: 2 }]],
        );
        return times.every((time) => {
          dye.forEach((_, k) => (dye[k] = time + k / 100));
          evaluator(time, out, 5, 1);
          return grid.every(([x, y, z], n) => {
            const expected = all.map(([, value]) => value({ x, y, z, t: time, dye: dye[2 * n + 1] }));
            return (
              out[5 * n] === -7 &&
              expected.every((value, k) => Number.isNaN(value) || agree(out[5 * n + 1 + k], value, 1e-8))
            );
          });
        });
      },
    ),
    settings(200),
  );
  t.pass();
});

test('a fractional power of a field has its limits at zero, and no value below', (t) => {
  const at = (text, dye) => evaluate(parse(text), { x: 0, y: 0, z: 0, t: 0, dye });
  t.deepEqual([at('dye^0.3', 0), at('dye^-0.3', 0), at('dye^0.3', -1), at('dye^-3', -2)], [0, Infinity, NaN, -0.125]);
  t.true(Math.abs(at('dye^-1.5', 1e-100) / 1e150 - 1) < 1e-13);
});

test('derivatives agree with central differences', (t) => {
  let compared = 0;
  fc.assert(
    fc.property(formula, place, ({ text, value }, at) =>
      Object.keys(at).every((variable) => {
        const slope = (step) =>
          (value({ ...at, [variable]: at[variable] + step }) - value({ ...at, [variable]: at[variable] - step })) /
          (2 * step);
        if (Number.isNaN(value(at)) || !agree(slope(1e-5), slope(1e-6), 1e-6)) return true;
        compared += Number(slope(1e-6) !== 0);
        return agree(evaluate(differentiate(parse(text), variable), at), slope(1e-6), 1e-5);
      }),
    ),
    settings(3000),
  );
  t.true(compared > 800, `only ${compared} had a slope`);
});

test('anything but arithmetic is refused', (t) => {
  const texts = [
    'process.exit(1)',
    'constructor',
    'x.y',
    '"a"',
    'x[0]',
    'x = 1',
    'x; y',
    'toString(1)',
    '2 x',
    '0 < x < 1',
    'x | 1',
    'true',
    '',
  ];
  for (const text of [...texts, 'sin(1, 2)', `${'('.repeat(3000)}1${')'.repeat(3000)}`, `${'-'.repeat(9000)}1`])
    t.throws(() => parse(text), { name: 'Error' }, text);
});

test('a mutated formula compiles, or is refused in words', (t) => {
  const samples = ['16*H*y*z*(H-y)*(H-z)/H^4', 'y > 0.2 && t <= 1 ? -exp(-x**2) : max(dye, 1e-3)'].map((text) =>
    Buffer.from(text),
  );
  fc.assert(
    fc.property(mutationsOf(samples), (bytes) => {
      let expression;
      try {
        expression = parse(bytes.toString());
      } catch (error) {
        return error.name === 'Error';
      }
      return typeof evaluate(differentiate(expression, 'x'), { x: 1, y: 1, z: 1, t: 1, dye: 1 }) === 'number';
    }),
    settings(2000),
  );
  t.pass();
});
