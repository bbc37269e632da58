// The build keeps the kernels' machine code, which spares each rank a sixth of a second of compiling. Node has no
// interface for that, so V8's own functions are called, and only in the release in which they are known.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';

/** That of Node 20. */
export const KEEPS_MACHINE_CODE = process.versions.v8.startsWith('11.3.');
const DIGEST_BYTES = 32;
const SOURCE = new URL('kernels.wasm', import.meta.url);
const KEPT = new URL(`kernels.${process.version}-${process.platform}-${process.arch}.bin`, import.meta.url);

let kernels: WebAssembly.Module | undefined;
let preloaded = false;

function callV8<T>(name: string, ...values: unknown[]): T {
  const list = values.map((_, n) => `x${n}`).join();
  setFlagsFromString('--allow-natives-syntax');
  try {
    return new Function(list, `return %${name}(${list})`)(...values) as T;
  } finally {
    setFlagsFromString('--no-allow-natives-syntax');
  }
}

function digestOf(source: Uint8Array, code: Uint8Array): Buffer {
  return createHash('sha256').update(source).update(code).digest();
}

export function writeMachineCode(): void {
  const source = readFileSync(SOURCE);
  setFlagsFromString('--no-liftoff --no-wasm-lazy-compilation');
  const module = new WebAssembly.Module(source);
  // With what those implied.
  setFlagsFromString('--liftoff --wasm-lazy-compilation --wasm-tier-up --wasm-dynamic-tiering');
  const code = new Uint8Array(callV8<ArrayBuffer>('SerializeWasmModule', module));
  writeFileSync(KEPT, Buffer.concat([digestOf(source, code), code]));
}

/** Nothing if it is damaged or of other kernels. V8 itself refuses that of another processor, or under other flags. */
export function readMachineCode(file: URL | string = KEPT): WebAssembly.Module | undefined {
  if (!KEEPS_MACHINE_CODE || !existsSync(file)) return undefined;
  const [source, kept] = [readFileSync(SOURCE), readFileSync(file)];
  const code = new Uint8Array(kept.subarray(DIGEST_BYTES));
  if (!digestOf(source, code).equals(kept.subarray(0, DIGEST_BYTES))) return undefined;
  return callV8('DeserializeWasmModule', code.buffer, new Uint8Array(source));
}

/** For a process that will go on to set flags of V8. */
export function preloadKernels(): void {
  if (!preloaded) kernels = readMachineCode();
  preloaded = true;
}

export function compiledKernels(): WebAssembly.Module {
  preloadKernels();
  return (kernels ??= new WebAssembly.Module(readFileSync(SOURCE)));
}
