// Everything that steers a steady iteration: its constants, and its decisions as pure functions.
import { ROUGH_FROM } from '../momentum/rough-fluxes.js';
import type { Mix } from './anderson.js';

/** How hard each part of an iteration works. */
export const EFFORT = {
  cycles: 2,
  /** What a rough momentum solve leaves can keep an oscillation alive. */
  stalledCycles: 4,
  /** Where the limiter acts, the flux is twice as steep as the matrix knows, and a full correction would overshoot. */
  scalarRelaxations: [0.7, 0.7],
  pressureTolerance: 0.05,
  /** The lumped mass and the nonconforming velocity both weaken the rotational update, which is stable up to 2. */
  rotationalGain: { laminar: 1.7, turbulent: 1 },
  /** How many of the flow's steps a scalar takes at once. A model has its own damping; passive species are linear. */
  stepsAtOnce: { modelled: 3, driving: 1, passive: 30 },
};

/** What counts in a species' residual beside its change: its imbalance, and its largest change in any cell. */
export const SPECIES_WEIGHTS = { imbalance: 0.5, largestChange: 2 };

/**
 * The most that a cell's Courant and diffusion numbers may be, for the pressure to keep up.
 * The steps are chosen anew when this share of the cells is off by this factor.
 */
export const LOCAL_STEPS = {
  laminar: { courant: 25, thinCourant: 15, diffusion: 300 },
  turbulent: { courant: 25, thinCourant: 15, diffusion: 70 },
  share: 0.02,
  factor: 2,
};

/** Rates in units of speed over the hydraulic length. A flow that has to go round many times takes longer steps. */
const CROSSING_RATE = { laminar: 0.4, turbulent: 0.15, closed: 0.2 };
const VISCOUS_RATE = 1.8;
const BUOYANCY_RATE = 0.25;
/** How fast a constant force loses its say, as the flow that it drives takes over. */
const START_DECAY = 0.7;
/** The step follows the flow only by factors of this size, since each change restarts the acceleration. */
const RETUNE_RATIO = 1.4;

/** A step has gone wrong if the velocity changes by this share, and by far more than in the calmest step so far; */
const ALARMING_CHANGE = 0.2;
/** or if the fastest cell gains this factor, beyond so many times the mean speed. */
const ALARMING_PEAK = { growth: 1.5, overMean: 5 };
const LARGEST_CAUTION = 256;

/** The first iterations are too far from linear for acceleration. So is a turbulent start while it changes this much. */
const PLAIN_ITERATIONS = { laminar: 2, turbulent: 40 };
const NEARLY_LINEAR = 1e-2;
/**
 * Mixing seeks the least change, and so holds back a flow that has to pass through a larger one. It then meets the same
 * change again and again: one that differs by less than `difference` and keeps `share` of its size, in so many `mixes`.
 * Mixing may undo a pause's progress, so each pause is twice as long as the one before.
 */
const STAGNATION = { difference: 0.45, share: 0.85, mixes: 4, pause: 40, longestPause: 160 };
/** A run oscillates if successive changes differ by this much of their size, in a mean that has this memory. */
const OSCILLATION = { turning: 0.9, memory: 0.75, most: 1.5 };
/**
 * The largest β of Nesterov's extrapolation, and the cosine between an iteration's change and the last step at which
 * none is left. It amplifies whatever oscillates, and beyond this β the pressure's overshoot would grow.
 */
const LEAD = { largest: 0.45, cosine: 0.5 };
/** Once the velocity changes by less, the local steps are good enough. */
const SETTLED = 1e-3;

/**
 * What is tried in turn, each until the residual has not halved in `patience` iterations. Acceleration mixes states
 * that lie `stride` iterations apart, and wider strides reach slower oscillations. The last stage only watches.
 */
const STAGES = [
  { stride: 1, caution: 1, patience: 40 },
  { stride: 4, caution: 1, patience: 60 },
  { stride: 12, caution: 1, patience: 250 },
  { stride: 12, caution: 3, patience: 120 },
  { stride: 0, caution: 1, patience: 150 },
];
const FIRST_TURBULENT_STAGE = 1;
const WIDE_STAGE = 2;
export const LONGEST_CYCLE = STAGES.at(-1)!.patience;
/** A stall that the iteration limit cuts short is called a cycle from this length on. */
const SHORTEST_CYCLE = 100;

export type Controls = {
  /** 1/Δτ where the step is longest, before any caution. */
  rate: number;
  /** By how much steps that went wrong have shortened it. */
  caution: number;
  stage: number;
  /** The residual when it last halved, and the iterations since then or since the stage began. */
  mark: number;
  stalled: number;
  /** The velocity's last change, and its least. */
  change: number;
  calmest: number;
  /** A number that moves with the solution: its last value, and its net and total movement during the stall. */
  signal: number;
  drift: number;
  path: number;
  /** The same four for the run as a whole: a new stage does not begin them anew. */
  best: number;
  sinceBest: number;
  driftSinceBest: number;
  pathSinceBest: number;
  /** 1 once a stalled run has been seen to oscillate. */
  calmed: number;
  /** 1 once the run has ended in a limit cycle. */
  cycle: number;
};

export function firstControls(turbulent: boolean): Controls {
  const stage = turbulent ? FIRST_TURBULENT_STAGE : 0;
  return {
    rate: 0,
    caution: 1,
    stage,
    mark: Infinity,
    stalled: 0,
    change: 1,
    calmest: Infinity,
    signal: 0,
    drift: 0,
    path: 0,
    best: Infinity,
    sinceBest: 0,
    driftSinceBest: 0,
    pathSinceBest: 0,
    calmed: 0,
    cycle: 0,
  };
}

export interface FlowScales {
  kind: keyof typeof CROSSING_RATE;
  iteration: number;
  length: number;
  speed: number;
  viscosity: number;
  /** Accelerations: the largest that drives the flow, and the spread of one that the species cause. */
  force: number;
  buoyancy: number;
}

/** Adds the rates at which flow, viscosity and forces act over the hydraulic length. */
export function chooseRate(
  present: number,
  { kind, iteration, length, speed, viscosity, force, buoyancy }: FlowScales,
): number {
  const wanted =
    (CROSSING_RATE[kind] * speed) / length +
      (VISCOUS_RATE * viscosity) / length ** 2 +
      Math.sqrt(force / length) * START_DECAY ** iteration +
      BUOYANCY_RATE * Math.sqrt(buoyancy / length) || 1;
  return Math.max(wanted / present, present / wanted) > RETUNE_RATIO ? wanted : present;
}

/** By how much every step is shortened. */
export function shortening({ caution, stage }: Controls): number {
  return caution * STAGES[stage].caution;
}

/** How many iterations apart the mixed states lie; 0 for no acceleration. */
export function stride({ stage, change }: Controls, iteration: number, turbulent: boolean): number {
  const tooEarly = iteration < PLAIN_ITERATIONS[turbulent && !(change < NEARLY_LINEAR) ? 'turbulent' : 'laminar'];
  // A model's switches flip at every iteration, which an even stride would not see.
  return tooEarly || STAGES[stage].stride === 0 ? 0 : STAGES[stage].stride | Number(turbulent);
}

/** What the mixes have shown so far. */
export type Mixing = {
  /** The size of the change when it last fell or turned, and the mixes since then. */
  mark: number;
  stuck: number;
  /** The iterations left to go unmixed, and how many the next pause will have. */
  pause: number;
  nextPause: number;
  /** The mean difference between successive changes, over their size. */
  turning: number;
};
export const FIRST_MIXING: Mixing = { mark: Infinity, stuck: 0, pause: 0, nextPause: STAGNATION.pause, turning: 0 };

export function followMixing(before: Mixing, mix?: Mix): Mixing {
  const { nextPause } = before;
  if (!mix?.change) return { ...FIRST_MIXING, nextPause, turning: before.turning };
  const turn = Math.min(OSCILLATION.most, mix.difference / mix.change);
  const afresh = { ...FIRST_MIXING, nextPause, turning: turn + OSCILLATION.memory * (before.turning - turn) };
  if (!(turn < STAGNATION.difference && mix.change > STAGNATION.share * before.mark))
    return { ...afresh, mark: mix.change };
  const stuck = before.stuck + 1;
  if (stuck < STAGNATION.mixes) return { ...afresh, mark: before.mark, stuck };
  return { ...afresh, pause: nextPause, nextPause: Math.min(2 * nextPause, STAGNATION.longestPause) };
}

/** Whether iterations are extrapolated: not while steps are cut back, and never after a stall. */
export function leads({ stage, caution }: Controls): boolean {
  return stage === FIRST_TURBULENT_STAGE && caution === 1;
}

export function leadFactor(cosine: number): number {
  return cosine > LEAD.cosine ? (LEAD.largest * (cosine - LEAD.cosine)) / (1 - LEAD.cosine) : 0;
}

/** Whether a stalled run needs the whole matrix from now on. Its dissipation damps an oscillation, but slows a drift. */
export function needsCalming(controls: Controls, { turning }: Mixing, turbulent: boolean): boolean {
  return lightensMatrix(controls, turbulent) && controls.stage === WIDE_STAGE && turning > OSCILLATION.turning;
}

/** Whether the momentum matrix may leave out dissipation. In laminar flow, any sign of trouble ends that. */
export function lightensMatrix({ stage, calmed, caution }: Controls, turbulent: boolean): boolean {
  return turbulent ? stage <= WIDE_STAGE && !calmed : stage === 0 && caution === 1;
}

/** In a flow that has all but settled, a stall may be the species' limiter switching back and forth. */
export function freezesLimiter({ stage, change }: Controls): boolean {
  return stage >= WIDE_STAGE && change < 0.1 * SETTLED;
}

export function momentumCycles({ stage }: Controls): number {
  return stage < WIDE_STAGE ? EFFORT.cycles : EFFORT.stalledCycles;
}

/** Whether a momentum matrix may serve several iterations: only until a run stalls. */
export function keepsMatrix({ stage }: Controls, turbulent: boolean): boolean {
  return stage === firstControls(turbulent).stage;
}

/** Whether the fluxes are taken in single precision: not near the end, nor in a stall that rounding might feed. */
export function roundsFluxes({ change, stage }: Controls, iteration: number): boolean {
  return iteration > 0 && change > ROUGH_FROM && stage < WIDE_STAGE;
}

/** Which local steps are chosen anew: all, or only those that have become too long. */
export type Review = 'all' | 'too-long';

/** Turbulence goes on to change the viscosity in a few cells, where a step that is too long would ring for ever. */
export function reviewsLocalSteps({ change }: Controls, iteration: number, turbulent: boolean): Review | undefined {
  if (iteration < 3 || (iteration % 4 === 0 && change > SETTLED)) return 'all';
  return turbulent && iteration % 32 === 0 ? 'too-long' : undefined;
}

/** A periodic flow is scaled from this iteration on, each time by a power of what it lacks: its profile has to keep up. */
export const SPIN_UP = { from: 9, power: 0.15 };

/** By how much to scale a flow whose losses, power − stored, go as the square of its speed. */
export function spinUpFactor(power: number, stored: number): number {
  const lacking = Math.min(2, Math.max(0.5, Math.sqrt(power / Math.max(0, power - stored))));
  return power > 0 ? lacking ** SPIN_UP.power : 1;
}

export interface Speeds {
  mean: number;
  peak: number;
}

/** The controls for another attempt at a step that went wrong; nothing if it stands, or if no caution is left. */
export function retry(controls: Controls, before: Speeds, after: Speeds, change: number): Controls | undefined {
  const leaps = change > Math.max(ALARMING_CHANGE, 3 * controls.calmest);
  const spikes =
    controls.calmest < ALARMING_CHANGE &&
    after.peak > ALARMING_PEAK.growth * before.peak &&
    after.peak > ALARMING_PEAK.overMean * before.mean;
  const wrong = leaps || spikes || !Number.isFinite(change);
  return wrong && controls.caution < LARGEST_CAUTION ? { ...controls, caution: 2 * controls.caution } : undefined;
}

export interface Observation {
  /** The largest of all, and the velocity's change. */
  residual: number;
  change: number;
  signal: number;
  /** Whether this is the last iteration allowed. */
  last: boolean;
  /** As the mixes have found it. */
  turning: number;
}

/** The controls after an iteration. */
export function review(before: Controls, { residual, change, signal, last, turning }: Observation): Controls {
  const moved = signal - before.signal;
  const now = {
    ...before,
    change,
    signal,
    calmest: Math.min(before.calmest, change),
    stalled: before.stalled + 1,
    drift: before.drift + moved,
    path: before.path + Math.abs(moved),
    sinceBest: before.sinceBest + 1,
    driftSinceBest: before.driftSinceBest + moved,
    pathSinceBest: before.pathSinceBest + Math.abs(moved),
  };
  if (residual < now.best / 2)
    Object.assign(now, { best: residual, sinceBest: 0, driftSinceBest: 0, pathSinceBest: 0 });
  const cycling = now.sinceBest >= SHORTEST_CYCLE && goesToAndFro(now.driftSinceBest, now.pathSinceBest);
  if (last && cycling && now.stage >= WIDE_STAGE) return { ...now, cycle: 1 };

  const afresh = { ...now, stalled: 0, drift: 0, path: 0 };
  const watching = now.stage === STAGES.length - 1;
  if (watching ? now.sinceBest === 0 : residual < now.mark / 2)
    return {
      ...afresh,
      mark: residual,
      caution: Math.max(1, now.caution / 2),
      stage: watching ? WIDE_STAGE : now.stage,
    };
  if (now.stalled < STAGES[now.stage].patience) return now;
  // A chaotic flow may drift throughout one stage, but not for several.
  const oscillates = goesToAndFro(now.drift, now.path) || (cycling && now.sinceBest > 4 * SHORTEST_CYCLE);
  if (watching && oscillates) return { ...now, cycle: 1 };
  // A flow that still develops along a duct has not stalled.
  const drifts = !oscillates || turning < STAGNATION.difference;
  const developing = now.stage === FIRST_TURBULENT_STAGE && drifts && now.sinceBest < 2 * SHORTEST_CYCLE;
  const stage = watching || (!oscillates && now.stage >= WIDE_STAGE) ? WIDE_STAGE : now.stage + Number(!developing);
  return { ...afresh, stage, mark: residual, caution: oscillates ? now.caution : Math.max(1, now.caution / 4) };
}

/** A flow that is still developing moves one way, however level its residual. */
function goesToAndFro(drift: number, path: number): boolean {
  return Math.abs(drift) < 0.5 * path;
}
