import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:tls';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { latencyOf } from '../../../src/net/link/ends';
import { encodeFrame, FrameReader, patternOf } from '../../../src/net/link/frames';
import { Tally } from '../../../src/net/link/tally';
import { bundle, certscopeAsync, makeLeaf, makeRoot, scratch } from '../../support';
import { serve } from './helpers';

const root = makeRoot();
const leaf = makeLeaf(root, { names: ['localhost'], extensions: { extendedKeyUsage: 'serverAuth,clientAuth' } });
const cwd = scratch({ 'site.pem': bundle(leaf, leaf.key), 'root.pem': root.pem });
const NO_HARM = { framing: 0, protocol: 0, checksum: 0, pattern: 0, lost: 0, late: 0, duplicate: 0 };
const link = (port, ...args) =>
  certscopeAsync(['link', `127.0.0.1:${port}`, '--frames', '100', '--interval', '0', ...args], { cwd });

const sha256 = (bytes) => createHash('sha256').update(bytes).digest();
const flipped = (frame, at) => Buffer.from(frame).fill(frame[at] ^ 1, at, at + 1);
function resealed(frame) {
  sha256(frame.subarray(0, 24)).copy(frame, 24, 0, 4);
  sha256(frame.subarray(0, -32)).copy(frame, frame.length - 32);
  return frame;
}

/** Passes the HTTP head on, and then each data frame through the harm for its number. It reads frames as the docs say. */
function forward(from, to, harms) {
  let [pending, isFraming] = [Buffer.alloc(0), false];
  const nextLength = () =>
    isFraming
      ? pending.length >= 28 && 60 + pending.readUInt32BE(20)
      : pending.includes('\r\n\r\n') && pending.indexOf('\r\n\r\n') + 4;
  from.on('error', () => {}).on('close', () => to.destroy());
  from.on('data', (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    for (let length = nextLength(); length && length <= pending.length; length = nextLength()) {
      const part = pending.subarray(0, length);
      const harm = isFraming && part[5] === 0 && harms[part.readUInt32BE(8)];
      for (const piece of harm ? harm(part) : [part]) to.write(piece);
      [pending, isFraming] = [pending.subarray(length), true];
    }
  });
}

/** A proxy that ends TLS on both sides, as a load balancer does. */
async function relay(port, outward, inward) {
  const server = createServer({ cert: leaf.pem, key: leaf.key.pem }, (near) => {
    const far = connect({ host: '127.0.0.1', port, servername: 'localhost', ca: root.pem });
    forward(near, far, outward);
    forward(far, near, inward);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

test('a direct link is clean, and is for admitted clients only', async () => {
  const server = await serve(cwd, ['site.pem', '--client-ca', 'root.pem', '--allow', 'all']);
  const { status, json } = await link(server.port, '--json', '--client-cert', 'site.pem');
  const counts = { sent: 100, good: 100, ...NO_HARM };
  expect([status, json]).toMatchObject([0, { clean: true, outward: counts, inward: counts }]);
  expect(json.latency.least).toBeGreaterThan(0);
  await expect.poll(() => server.output()).toMatch(/Link test from localhost .*: 100 of 100 frames good\./);
  expect(await link(server.port)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/may want a client certificate/),
  });
});

test('a relay that drops, repeats, delays and corrupts frames yields exactly those counts', async () => {
  const server = await serve(cwd, ['site.pem']);
  let held;
  const outward = {
    3: () => [],
    4: () => [],
    10: (frame) => [frame, frame, frame],
    20: (frame) => ((held = frame), []),
    22: (frame) => [frame, held],
    30: (frame) => [flipped(frame, 40)],
    40: (frame) => [flipped(frame, 22)],
    45: (frame) => [Buffer.from('noise'), frame],
    60: (frame) => [resealed(flipped(frame, 40))],
    70: (frame) => [resealed(flipped(frame, 4))],
    99: (frame) => [frame.subarray(0, 100)],
  };
  const inward = { 0: () => [], 7: (frame) => [flipped(frame, frame.length - 1)], 8: (frame) => [frame, frame] };
  const { status, json } = await link(await relay(server.port, outward, inward), '--json');
  expect(status).toBe(2);
  expect(json.outward).toEqual({
    sent: 100,
    good: 93,
    framing: 2,
    protocol: 1,
    checksum: 2,
    pattern: 1,
    lost: 4,
    late: 1,
    duplicate: 2,
  });
  expect(json.inward).toEqual({ ...NO_HARM, sent: 93, good: 91, checksum: 1, lost: 1, duplicate: 1 });
});

test('whatever bytes of one frame are harmed, and however the stream is cut, every other frame is good', () => {
  const frames = [1, 2, 3, 4].map((number) =>
    encodeFrame({ kind: 'data', number, time: 0, payload: patternOf(number) }),
  );
  const harms = fc.record({
    at: fc.nat(frames[1].length - 33),
    cut: fc.nat(600),
    added: fc.uint8Array({ maxLength: 40 }),
    size: fc.integer({ min: 1, max: 3000 }),
  });
  const property = fc.property(harms, ({ at, cut, added, size }) => {
    const harmed = Buffer.concat([flipped(frames[1], at).subarray(0, at + 1), added, frames[1].subarray(at + 1 + cut)]);
    const stream = Buffer.concat([frames[0], harmed, frames[2], frames[3]]);
    const [reader, tally] = [new FrameReader(), new Tally()];
    for (let start = 0; start < stream.length; start += size)
      for (const arrival of reader.read(stream.subarray(start, start + size))) tally.add(arrival);
    const { good, framing, checksum } = tally.counts(5);
    expect([good, framing + checksum]).toEqual([3, 1]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('latency and jitter come from the round trips in their order', () => {
  expect(latencyOf([4, 10, 7])).toEqual({ least: 4, median: 7, most: 10, jitter: 4.5 });
});
