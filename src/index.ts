export type { CaseInput } from './case/load.js';
export { type CheckOptions, type CheckResult, check } from './coordinator/check.js';
export type { RunEvent } from './coordinator/status/events.js';
export { type RunOptions, run } from './coordinator/run.js';
export { ClusterError, InputError, TetraflowError } from './errors.js';
export type { Summary } from './results/summary.js';
export type { Force } from './solver/monitors/forces.js';
export { type Verification, type VerificationLevel, type VerifyOptions, verify } from './verify/verify.js';
