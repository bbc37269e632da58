import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { request } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import test from 'ava';
import fc from 'fast-check';
import { WebSocketServer } from 'ws';
import { parseCoordinatorUrl, parseHost, parseListen } from '../../dist/network/address.js';
import { reduce } from '../../dist/comm/collectives.js';
import { challenge } from '../../dist/network/credentials.js';
import { dial } from '../../dist/network/dial.js';
import { checkExposure, listen } from '../../dist/network/listener.js';
import { BrokenLink, Peers } from '../../dist/network/peers.js';
import { RING_HEAD_BYTES, RingReader, RingWriter } from '../../dist/network/ring.js';
import { createSegment, machineIdentity, openSegment } from '../../dist/network/segment.js';

const LOOPBACK = { host: '127.0.0.1', port: 0 };
const call = (port, token) => dial(`ws://127.0.0.1:${port}`, { token, timeout: 60 }, () => {});

async function listener(t, options) {
  const open = await listen({ ...LOOPBACK, token: 'secret', timeout: 60, accept() {}, ...options });
  t.teardown(() => open.close());
  return open;
}

async function linkedPeers(t, settings) {
  const peers = settings.map((own, rank) => new Peers({ rank, key: 'key', tls: false, timeout: 60, ...own }));
  t.teardown(() => peers.forEach((peer) => peer.close()));
  const ports = await Promise.all(peers.map((peer) => peer.listen(LOOPBACK)));
  const describe = ({ tls, machine }, rank) => ({ url: `ws${tls ? 's' : ''}://127.0.0.1:${ports[rank]}`, machine });
  for (const peer of peers) peer.introduce(settings.map(describe));
  return peers;
}

test('a wrong token is refused, by name and for good', async (t) => {
  const { port } = await listener(t);
  await t.notThrowsAsync(call(port, 'secret'));
  for (const token of ['', 'secre', 'secrets'])
    await t.throwsAsync(call(port, token), { name: 'InputError', message: /refused the token.*TETRAFLOW_TOKEN/ });
});

test('a caller neither sends the token nor trusts a listener that does not know it', async (t) => {
  const stranger = new WebSocketServer(LOOPBACK);
  t.teardown(() => stranger.close());
  await once(stranger, 'listening');
  const heard = once(stranger, 'headers');
  await t.throwsAsync(call(stranger.address().port, 'open sesame'), { message: /does not know the token/ });
  t.notRegex((await heard)[1].rawHeaders.join(' '), /sesame/);
});

test('another version is refused, and both sides name both versions', async (t) => {
  const reasons = [];
  const { port } = await listener(t, { refused: (_, reason) => reasons.push(reason) });
  const headers = { ...challenge('secret').headers, connection: 'upgrade', upgrade: 'websocket' };
  const version = headers['x-tetraflow-version'];
  const asked = request({ ...LOOPBACK, port, headers: { ...headers, 'x-tetraflow-version': '0.0.1' } }).end();
  const [answer] = await once(asked, 'response');
  t.like(answer, { statusCode: 409, headers: { 'x-tetraflow-version': version } });
  t.deepEqual(reasons, [`it runs tetraflow 0.0.1, and this is ${version}`]);

  const verifyClient = (_, verdict) => verdict(false, 409, 'Conflict', { 'x-tetraflow-version': '0.0.1' });
  const older = new WebSocketServer({ ...LOOPBACK, verifyClient });
  t.teardown(() => older.close());
  await once(older, 'listening');
  const { message } = await t.throwsAsync(call(older.address().port, 'secret'), { name: 'InputError' });
  t.true(message.endsWith(`runs tetraflow 0.0.1, but this rank runs ${version}.`));
});

test('only loopback may be listened on without a token', async (t) => {
  for (const host of ['127.0.0.1', '127.1.2.3', '::1', 'localhost']) await t.notThrowsAsync(checkExposure(host, false));
  for (const host of ['0.0.0.0', '::', undefined]) {
    await t.throwsAsync(checkExposure(host, false), { message: /needs a token/ });
    await t.notThrowsAsync(checkExposure(host, true));
  }
});

test('a port that is in use is named', async (t) => {
  const { port } = await listener(t);
  await t.throwsAsync(listener(t, { port }), { message: `Cannot listen on 127.0.0.1:${port}: the port is in use.` });
});

for (const tls of [false, true]) {
  test(`peers reduce over ${tls ? 'TLS' : 'plain'} links, and hear when one of them goes`, async (t) => {
    const peers = await linkedPeers(t, [{ tls }, { tls }, { tls }]);
    for (const { sums } of await Promise.all(peers.map((peer) => reduce(peer, [10 ** peer.rank]))))
      t.deepEqual(sums, [111]);
    const waiting = peers[0].receive(1);
    while (peers[0].awaited !== 1) await nextTurn();
    peers[1].close();
    await t.throwsAsync(waiting, { instanceOf: BrokenLink, message: /link to rank 1/ });
  });

  test(`a peer of another epoch is not let in over ${tls ? 'TLS' : 'plain'} links`, async (t) => {
    const [, stale] = await linkedPeers(t, [{ tls }, { tls, key: 'an earlier key' }]);
    await t.throwsAsync(stale.receive(0), { instanceOf: BrokenLink, message: /cannot reach rank 0/ });
  });
}

test('a ring passes messages of any length whole and in order, however its two ends take turns', (t) => {
  const message = fc.uint8Array({ maxLength: 200, size: 'max' });
  const passes = (turns) => {
    const memory = new ArrayBuffer(RING_HEAD_BYTES + 64);
    const [writer, reader] = [RingWriter, RingReader].map((End) => new End(memory, 0, 64));
    const [sent, received] = [turns.filter(Boolean), []];
    const read = () => {
      const whole = reader.read();
      if (whole) received.push(new Uint8Array(whole));
      writer.flush();
    };
    for (const turn of turns) {
      if (turn) writer.write(turn);
      else read();
    }
    for (let n = 0; n < 6 * turns.length; n++) read();
    t.deepEqual(received, sent);
  };
  fc.assert(fc.property(fc.array(fc.option(message, { freq: 2 }), { maxLength: 30 }), passes), { seed: 1 });
});

const onLinux = process.platform === 'linux' ? test : test.skip;

onLinux('a segment has no name, belongs to its user alone, and opens only as it was offered', (t) => {
  const { offer, memory, withdraw } = createSegment(4096);
  const { mode, nlink } = statSync(`/proc/self/fd/${offer.descriptor}`);
  t.deepEqual([mode & 0o777, nlink], [0o600, 0]);
  new Uint8Array(openSegment(offer).memory)[7] = 42;
  t.is(new Uint8Array(memory)[7], 42);
  t.is(openSegment({ ...offer, inode: '0' }), undefined);
  t.is(openSegment({ ...offer, bytes: 8192 }), undefined);
  withdraw();
  t.is(openSegment(offer), undefined);
});

onLinux('ranks share memory only within a machine, and long messages cross both ways at once', async (t) => {
  const machine = machineIdentity();
  const peers = await linkedPeers(t, [{ machine }, { machine }, { machine: 'another' }]);
  const payloads = [3e6, 0, 5, 70_000].map((length) => randomBytes(length));
  const talk = async (peer) => {
    const others = peers.filter((other) => other !== peer);
    for (const { rank } of others) for (const payload of payloads) peer.send(rank, payload);
    for (const { rank } of others) for (const payload of payloads) t.true(payload.equals(await peer.receive(rank)));
  };
  // Once while the links are being made, and once over them.
  for (let round = 0; round < 2; round++) await Promise.all(peers.map(talk));
  t.deepEqual(
    peers.map(({ transports }) => transports),
    [['shared-memory', 'websocket'], ['shared-memory', 'websocket'], ['websocket']],
  );
  peers[1].send(0, Uint8Array.of(9));
  peers[1].close();
  t.deepEqual([...(await peers[0].receive(1))], [9]);
  await t.throwsAsync(peers[0].receive(1), { instanceOf: BrokenLink });
  await t.throwsAsync(peers[1].receive(0), { instanceOf: BrokenLink });
});

test('addresses are read in the forms that people write', (t) => {
  t.deepEqual(
    ['node1:7', '[::1]:7', ':7'].map(parseListen),
    ['node1', '::1', undefined].map((host) => ({ host, port: 7 })),
  );
  for (const text of ['7070', 'node1', 'node1:70000', 'ws://node1:7'])
    t.throws(() => parseListen(text), { message: /HOST:PORT/ });
  const urls = {
    'node1:7': 'ws://node1:7',
    node1: 'ws://node1:7070',
    'https://[::1]:7/': 'wss://[::1]:7',
    'wss://a:443': 'wss://a',
  };
  for (const [text, url] of Object.entries(urls)) t.is(parseCoordinatorUrl(text), url);
  t.throws(() => parseCoordinatorUrl('ftp://node1'), { message: /expected a URL/ });
  t.notRegex(t.throws(() => parseCoordinatorUrl('ws://me:hush@node1:7')).message, /hush/);
  t.is(parseHost('[fd00::1]'), 'fd00::1');
  for (const text of ['0.0.0.0', 'node1:7']) t.throws(() => parseHost(text), { message: /--advertise/ });
});
