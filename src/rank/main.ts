// The entry point of a rank that a coordinator starts on its own machine.
import { messageOf } from '../errors.js';
import { join } from './join.js';

// Ctrl-C reaches the whole process group, but stopping is for the coordinator to arrange.
process.on('SIGINT', () => {});
process.on('SIGTERM', () => {});

const [coordinatorUrl, rank] = process.argv.slice(2);
try {
  await join(coordinatorUrl, Number(rank), process.env.TETRAFLOW_TOKEN ?? '');
  process.exit(0);
} catch (error) {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exit(4);
}
