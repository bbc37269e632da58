import { readFileSync } from 'node:fs';
import path from 'node:path';

/** The page, and the data that its scripts draw. */
export function readReport(folder) {
  const html = readFileSync(path.join(folder, 'report.html'), 'utf8');
  return { html, ...JSON.parse(/<script type="application\/json" id="data">(.*?)<\/script>/s.exec(html)[1]) };
}

export function unpack(base64) {
  return [...new Uint16Array(Uint8Array.from(Buffer.from(base64, 'base64')).buffer)];
}

/** The numbers that packed shares of a range stand for. */
export function unpackWithin(base64, [low, high]) {
  return unpack(base64).map((share) => (share > 65534 ? NaN : low + (share / 65534) * (high - low)));
}
