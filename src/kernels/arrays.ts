// Arrays that a kernel can reach. Only a workspace's memory is shared, so the type checker tells them from all others.
export type Float64s = Float64Array<SharedArrayBuffer>;
export type Float32s = Float32Array<SharedArrayBuffer>;
export type Int32s = Int32Array<SharedArrayBuffer>;
export type Bytes = Uint8Array<SharedArrayBuffer>;
export type Words = Float64s | Float32s | Int32s;

/** Throws unless the array is of this kind and lies in the workspace. `role` names it in the message. */
export type AddressOf = (array: ArrayBufferView, kind: new () => unknown, role: string) => number;
