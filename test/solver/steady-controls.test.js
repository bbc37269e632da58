import test from 'ava';
import {
  chooseRate,
  lightensMatrix,
  firstControls,
  leadFactor,
  leads,
  retry,
  review,
  shortening,
  spinUpFactor,
  FIRST_MIXING,
  SPIN_UP,
  followMixing,
  needsCalming,
  stride,
} from '../../dist/solver/time/steady-controls.js';

const AT_REST = { kind: 'closed', iteration: 0, length: 2, speed: 0, viscosity: 0, force: 0, buoyancy: 0 };

for (const [name, present, scales, rate] of [
  ['nothing moves', 0, {}, 1],
  ['a closed flow goes round', 0, { speed: 10 }, 1],
  ['viscosity acts alone', 0, { viscosity: 20 }, 9],
  ['a force starts the flow', 0, { force: 8 }, 2],
  ['that force has had an iteration', 0, { force: 8, iteration: 1 }, 1.4],
  ['the flow has changed a little', 0.8, { speed: 10 }, 0.8],
  ['the flow has changed much', 0.5, { speed: 10 }, 1],
]) {
  test(`the rate is ${rate} where ${name}`, (t) => t.is(chooseRate(present, { ...AT_REST, ...scales }), rate));
}

const CALM = { mean: 1, peak: 2 };

for (const [name, controls, peak, change, caution] of [
  ['a calm step stands', { calmest: 0.01 }, 2, 0.02, undefined],
  ['a wild first step stands', {}, 50, 0.9, undefined],
  ['a leap after calm steps is retried', { calmest: 0.01 }, 2, 0.3, 2],
  ['a spike in one cell is retried', { calmest: 0.01, caution: 4 }, 6, 0.02, 8],
  ['a step that is not a number is retried', {}, NaN, NaN, 2],
  ['with no caution left it stands', { calmest: 0.01, caution: 256 }, NaN, NaN, undefined],
]) {
  test(name, (t) =>
    t.is(retry({ ...firstControls(false), ...controls }, CALM, { mean: 1, peak }, change)?.caution, caution),
  );
}

test('a periodic flow is scaled toward the speed at which its losses match its power', (t) => {
  t.deepEqual(
    [
      [9, 5],
      [1, -3],
      [1, 2],
      [1, 0],
      [0, 0],
    ].map(([power, stored]) => spinUpFactor(power, stored)),
    [1.5, 0.5, 2, 1, 1].map((lacking) => lacking ** SPIN_UP.power),
  );
});

test('acceleration pauses for a drift that it holds back, and only an oscillation is calmed', (t) => {
  const verdict = (mix) => {
    let mixing = FIRST_MIXING;
    for (let n = 0; n < 12 && !mixing.pause; n++) mixing = followMixing(mixing, mix(n));
    const [young, stalled] = [1, 2].map((stage) => needsCalming({ ...firstControls(true), stage }, mixing, true));
    t.false(young);
    return mixing.pause > 0 ? 'pause' : stalled ? 'calm' : 'go on';
  };
  t.is(
    verdict(() => ({ change: 1, difference: 0.1 })),
    'pause',
  );
  t.is(
    verdict((n) => ({ change: 0.9 ** n, difference: 0.1 * 0.9 ** n })),
    'go on',
  );
  t.is(
    verdict(() => ({ change: 1, difference: 1.4 })),
    'calm',
  );
});

test('each pause of the acceleration is twice as long as the last, up to a limit', (t) => {
  const pauses = [];
  for (let mixing = FIRST_MIXING; pauses.length < 4;) {
    mixing = followMixing(mixing, { change: 1, difference: 0.1 });
    if (mixing.pause > 0) pauses.push(mixing.pause);
  }
  t.deepEqual(pauses, [40, 80, 160, 160]);
});

for (const [iteration, turbulent, change, expected] of [
  [0, false, 1, 0],
  [5, false, 1, 1],
  [20, true, 0.1, 0],
  [50, true, 0.1, 5],
  [50, true, 1e-3, 5],
]) {
  test(`iteration ${iteration} of a ${turbulent ? 'turbulent' : 'laminar'} run that changes by ${change} has the stride ${expected}`, (t) =>
    t.is(stride({ ...firstControls(turbulent), change }, iteration, turbulent), expected));
}

/** Feeds a history to the controls, until they call it a cycle. */
function play(residual, signal, iterations, start = {}, turning = 1) {
  let [controls, n] = [{ ...firstControls(false), ...start }, 0];
  while (!controls.cycle && ++n <= iterations)
    controls = review(controls, {
      residual: residual(n),
      change: residual(n),
      signal: signal(n),
      last: n === iterations,
      turning,
    });
  return { cycle: controls.cycle ? n : 0, stage: controls.stage, shortening: shortening(controls) };
}

for (const [name, residual, signal, iterations, expected, start] of [
  ['steady progress changes nothing', (n) => 0.95 ** n, (n) => 1 / n, 500, { cycle: 0, stage: 0 }],
  ['progress lifts the caution', (n) => 0.9 ** n, (n) => 1 / n, 50, { shortening: 1 }, { caution: 16 }],
  ['a stall widens the stride', () => 1e-3, Math.sin, 60, { cycle: 0, stage: 1 }],
  ['an oscillation that outlasts every remedy is a cycle', () => 1e-3, Math.sin, 3000, { cycle: 621 }],
  ['so is one that the limit cuts short', () => 1e-3, Math.sin, 300, { cycle: 300 }],
  ['a flow that still develops is none', () => 1e-3, Math.log, 3000, { cycle: 0, shortening: 1 }],
  ['slow progress through an oscillation is none', (n) => 0.995 ** n, Math.sin, 2100, { stage: 2 }],
]) {
  test(name, (t) => t.like(play(residual, signal, iterations, start), expected));
}

test('laminar flow goes back to the whole matrix when it stalls, or a step is cut back', (t) => {
  t.true(lightensMatrix(firstControls(false), false));
  t.false(lightensMatrix({ ...firstControls(false), caution: 2 }, false));
  t.false(lightensMatrix({ ...firstControls(false), stage: play(() => 1e-3, Math.sin, 50).stage }, false));
});

test('turbulent flow has its matrix factored until wide strides fail', (t) => {
  let controls = firstControls(true);
  t.true(lightensMatrix(controls, true));
  for (let n = 0; n < 320; n++)
    controls = review(controls, { residual: 1e-3, change: 1e-3, signal: n % 2, last: false, turning: 1 });
  t.false(lightensMatrix(controls, true));
});

test('a turbulent run whose changes keep their direction has not stalled, for a while', (t) => {
  const stageAfter = (iterations, turning) =>
    play(() => 1e-3, Math.sin, iterations, firstControls(true), turning).stage;
  t.deepEqual([stageAfter(90, 1), stageAfter(90, 0.2), stageAfter(300, 0.2)], [2, 1, 2]);
});

test('iterations are extrapolated only along their last step, and not after trouble', (t) => {
  t.deepEqual([-1, 0, NaN].map(leadFactor), [0, 0, 0]);
  t.true(0 < leadFactor(0.8) && leadFactor(0.8) < leadFactor(1) && leadFactor(1) < 0.5);
  const young = firstControls(true);
  t.deepEqual([young, { ...young, caution: 2 }, { ...young, stage: 2 }].map(leads), [true, false, false]);
});
