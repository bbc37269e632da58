// Times an exchange between two processes on this machine: each sends, and then waits for the other's message.
// Usage: node bench/exchange.js
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Peers } from '../dist/network/peers.js';
import { machineIdentity } from '../dist/network/segment.js';
import { newSecret } from '../dist/network/credentials.js';
import { printTable } from '../scripts/support.js';

const WAYS = [
  { name: 'Shared memory', machine: machineIdentity(), tls: false },
  { name: 'WebSocket', tls: false },
  { name: 'WebSocket with TLS', tls: true },
];
const SIZES = [16, 65536];
/** Batches and exchanges in each. The first ones warm the compiler up. */
const [BATCHES, EXCHANGES] = [100, 1000];

const rank = process.send ? 1 : 0;
const other = rank === 0 ? fork(new URL(import.meta.url)) : process;

/** Resolves with what the other process has to say in return. */
async function swap(value) {
  if (rank === 0) other.send(value);
  const [theirs] = await once(other, 'message');
  if (rank === 1) other.send(value);
  return theirs;
}

/** Microseconds an exchange, in the median batch. */
async function time(peers, bytes) {
  const payload = new Uint8Array(bytes);
  const count = bytes > 1000 ? EXCHANGES / 20 : EXCHANGES;
  const times = [];
  for (let batch = 0; batch < BATCHES; batch++) {
    const start = performance.now();
    for (let n = 0; n < count; n++) {
      peers.send(1 - rank, payload);
      await peers.receive(1 - rank);
    }
    times.push((1000 * (performance.now() - start)) / count);
  }
  return times.sort((a, b) => a - b)[BATCHES / 2].toFixed(1);
}

const ownKey = newSecret();
const theirKey = await swap(ownKey);
const rows = [];
for (const { name, machine, tls } of WAYS) {
  const peers = new Peers({ rank, key: rank === 0 ? ownKey : theirKey, tls, timeout: 15 });
  const own = {
    url: `${tls ? 'wss' : 'ws'}://127.0.0.1:${await peers.listen({ host: '127.0.0.1', port: 0 })}`,
    machine,
  };
  const theirs = await swap(own);
  peers.introduce(rank === 0 ? [own, theirs] : [theirs, own]);
  const row = [name];
  for (const bytes of SIZES) row.push(await time(peers, bytes));
  rows.push(row);
  await swap('done');
  peers.close();
}
if (rank === 0) printTable('An exchange, in µs', ['Way', ...SIZES.map((bytes) => `${bytes} bytes`)], rows);
else process.disconnect();
