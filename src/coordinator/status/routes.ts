import type { ServerResponse } from 'node:http';
import { messageOf } from '../../errors.js';
import type { RunStatus } from './run-status.js';

/** Answers /healthz and /metrics. */
export async function serveStatus(runStatus: RunStatus, path: string, response: ServerResponse): Promise<void> {
  const send = (status: number, type: string, body: string): void =>
    void response.writeHead(status, { 'content-type': type }).end(body);
  if (path === '/healthz') {
    const { runId, phase, ranks, joined, recoveries, position } = runStatus;
    const health = { status: 'ok', runId, phase, step: position.step, ranks, ranksJoined: joined.size, recoveries };
    return send(200, 'application/json', `${JSON.stringify(health)}\n`);
  }
  if (path !== '/metrics') return send(404, 'text/plain', 'There are /healthz and /metrics.\n');
  try {
    const registry = (await import('./metrics.js')).metricsOf(runStatus);
    send(200, registry.contentType, await registry.metrics());
  } catch (error) {
    send(500, 'text/plain', `${messageOf(error)}\n`);
  }
}
