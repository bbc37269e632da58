import fc from 'fast-check';

/** Seeded, so that a failure repeats. FUZZ_SEED and FUZZ_FACTOR make a longer search of other inputs. */
export function settings(numRuns) {
  return { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: numRuns * Number(process.env.FUZZ_FACTOR ?? 1) };
}

const SNIPPETS = [
  ...['0', '-1', '4', '2147483647', '99999999999999', '1e308', '1e999', 'NaN', '\n', ' ', '\t', '$', '$Nodes\n'],
  ...[
    '\xff\xff\xff\x7f',
    '\xff\xff\xff\xff',
    '\0\0\0\0',
    '[',
    ']',
    '{',
    '}',
    ',',
    ': ',
    '"',
    '(',
    '&a ',
    '*a',
    '~',
    '- ',
  ],
].map((text) => Buffer.from(text, 'latin1'));

/** One of the samples, with bytes overwritten, inserted, removed or repeated, or its end cut off. */
export function mutationsOf(samples) {
  const edit = fc.record({
    kind: fc.constantFrom('overwrite', 'overwrite', 'overwrite', 'insert', 'insert', 'remove', 'repeat', 'cut'),
    place: fc.noBias(fc.nat()),
    length: fc.integer({ min: 1, max: 60 }),
    bytes: fc.oneof(fc.constantFrom(...SNIPPETS), fc.uint8Array({ minLength: 1, maxLength: 2 })),
  });
  const apply = (content, { kind, place, length, bytes }) => {
    const at = place % (content.length + 1);
    const resume = {
      overwrite: at + bytes.length,
      insert: at,
      remove: at + length,
      repeat: Math.max(0, at - length),
      cut: content.length,
    }[kind];
    return Buffer.concat([
      content.subarray(0, at),
      ...(kind === 'overwrite' || kind === 'insert' ? [bytes] : []),
      content.subarray(resume),
    ]);
  };
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([sample, edits]) => edits.reduce(apply, sample));
}
