import test from 'ava';
import fc from 'fast-check';
import { messageToCoordinator, messageToRank } from '../../dist/network/validate.js';
import { CHUNK_BYTES, Decoder, MAX_FRAME_BYTES, WireError, binFrame, encode } from '../../dist/network/wire.js';

const SEEDED = { seed: 20, numRuns: 300 };

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const framesOf = (message) => [...encode(message)].map((frame) => Buffer.from(frame));

function decode(frames, decoder = new Decoder()) {
  return frames.map((frame) => decoder.push(frame)).filter(Boolean);
}

const key = fc.string().filter((name) => name !== '$array' && name !== '__proto__');
const { message } = fc.letrec((tie) => ({
  message: fc.dictionary(key, tie('value'), { maxKeys: 4, noNullPrototype: true }),
  value: fc.oneof(
    { maxDepth: 3 },
    // msgpack writes a whole number as an integer, which has no −0.
    fc.double().filter((number) => !Object.is(number, -0)),
    fc.string({ unit: 'grapheme' }),
    fc.constantFrom(true, false, null),
    fc.float64Array(),
    fc.float32Array(),
    fc.int32Array(),
    fc.array(tie('value'), { maxLength: 4 }),
    tie('message'),
  ),
}));

test('a payload is a msgpack bin 32', (t) => {
  t.deepEqual(framesOf(Float64Array.of(1)), [hex('c6 00000008 000000000000f03f')]);
  t.deepEqual(framesOf(new Float64Array(0)), [hex('c6 00000000')]);
});

test('a message is a map, followed by the bytes of its arrays', (t) => {
  const frames = [
    hex('de0001 a161 de0002 a6246172726179 a3693332 a66c656e677468 02'),
    hex('c6 00000008 01000000 ffffffff'),
  ];
  t.deepEqual(framesOf({ a: Int32Array.of(1, -1), absent: undefined }), frames);
  t.deepEqual(decode(frames), [{ a: Int32Array.of(1, -1) }]);
});

test("another encoder's shorter forms, and its chunks of any length, are read too", (t) => {
  const frames = [hex('81 a161 82 a6246172726179 a3693332 a66c656e677468 01'), hex('c4 01 07'), hex('c4 03 000000')];
  t.deepEqual(decode(frames), [{ a: Int32Array.of(7) }]);
});

test('any run of messages comes back as it was sent', (t) => {
  fc.assert(
    fc.property(fc.array(message, { maxLength: 4 }), (sent) => t.deepEqual(decode(sent.flatMap(framesOf)), sent)),
    SEEDED,
  );
});

test('arrays keep every bit, at every length around a chunk boundary', (t) => {
  const spent = Buffer.alloc(CHUNK_BYTES + 5);
  for (const length of [CHUNK_BYTES - 8, CHUNK_BYTES, CHUNK_BYTES + 8, MAX_FRAME_BYTES + 8]) {
    // Arbitrary bits, with NaNs of many kinds among them, in a view that starts inside its buffer.
    const words = new Int32Array(length / 4 + 2).map((_, n) => Math.imul(n, 0x9e3779b1));
    const [values, bytes] = [new Float64Array(words.buffer, 8), Buffer.from(words.buffer, 8)];
    const recycled = encode({ values }, (chunk) => binFrame(chunk, spent));
    const frames = [...framesOf(values), ...Array.from(recycled, (frame) => Buffer.from(frame))];
    const [payload, whole] = decode(frames);
    t.true(frames.every((frame) => frame.length <= CHUNK_BYTES + 5));
    t.true(bytes.equals(payload) && bytes.equals(new Uint8Array(whole.values.buffer)));
  }
});

test('a frame is a copy, so the sender may reuse its array', (t) => {
  const values = Float64Array.of(1);
  const [frame] = encode(values);
  values[0] = 2;
  t.is(Buffer.from(frame).readDoubleLE(5), 1);
});

test('bad frames are refused with stable codes', (t) => {
  const outline = ($array, length) => framesOf({ a: { $array, length } });
  const cases = [
    ['WIRE_MALFORMED', [hex('')]],
    ['WIRE_MALFORMED', [hex('82 a161')]],
    ['WIRE_MALFORMED', [hex('80 80')]],
    ['WIRE_MALFORMED', [hex('c6 00000002 00')]],
    ['WIRE_MALFORMED', [hex('dd ffffffff')]],
    // A timestamp.
    ['WIRE_MALFORMED', [hex('81 a161 d6ff00000001')]],
    ['WIRE_MALFORMED', [hex(`81 a161 ${'91'.repeat(1500)} 00`)]],
    ['WIRE_MALFORMED', outline('constructor', 1)],
    ['WIRE_MALFORMED', outline('f64', -1)],
    ['WIRE_MALFORMED', outline('f64', 0.5)],
    ['WIRE_TOO_LARGE', outline('f64', 2 ** 29)],
    ['WIRE_UNEXPECTED', [hex('07')]],
    ['WIRE_UNEXPECTED', [...outline('u8', 1), hex('80')]],
    ['WIRE_UNEXPECTED', [...outline('u8', 1), hex('c4 02 0000')]],
    ['WIRE_UNEXPECTED', [...outline('u8', 1), hex('c4 00')]],
  ];
  for (const [code, frames] of cases) t.throws(() => decode(frames), { code }, frames.at(-1).toString('hex', 0, 20));
});

test('the size limit holds for a frame, and for the arrays of a message together', (t) => {
  const limited = () => Object.assign(new Decoder(), { maxBytes: 100 });
  const arrays = (length) => framesOf({ a: new Uint8Array(50), b: new Uint8Array(length) });
  t.is(decode(arrays(50), limited()).length, 1);
  t.throws(() => decode(arrays(51), limited()), { code: 'WIRE_TOO_LARGE' });
  t.throws(() => decode(framesOf({ text: 'x'.repeat(100) }), limited()), { code: 'WIRE_TOO_LARGE' });
});

test('whatever bytes arrive, the only error is a WireError', (t) => {
  const damaged = fc.tuple(message, fc.nat(), fc.nat(255)).map(([sent, place, byte]) => {
    const frames = framesOf({ type: 'step', ...sent });
    frames[0][place % frames[0].length] = byte;
    return frames;
  });
  const noise = fc.array(fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes)));
  let refused = 0;
  const survives = (frames) => {
    try {
      decode(frames).forEach(messageToCoordinator);
      return true;
    } catch (error) {
      refused++;
      return error instanceof WireError;
    }
  };
  fc.assert(fc.property(fc.oneof(damaged, noise), survives), { ...SEEDED, numRuns: 3000 });
  t.true(refused > 2000);
});

test('a message must have its shape, and come from the right side', (t) => {
  const hello = { type: 'hello', id: 'a', pid: 1, host: 'h' };
  t.is(messageToCoordinator(hello), hello);
  t.throws(() => messageToRank(hello), { code: 'WIRE_UNEXPECTED' });
  t.throws(() => messageToCoordinator({ type: 'toString' }), { code: 'WIRE_UNEXPECTED' });
  t.throws(() => messageToCoordinator({ ...hello, index: -1 }), { message: /no valid index/ });
  t.throws(() => messageToCoordinator({ type: 'field', epoch: 1, values: [1] }), { message: /no valid values/ });
  t.throws(() => messageToRank({ type: 'start', peers: [{ port: 0 }] }), { message: /no valid peers/ });
});
