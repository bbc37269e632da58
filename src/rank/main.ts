// The entry point of a rank that a coordinator starts, on its own machine or over ssh.
import { loadProgram } from '../bundle.js';

await (await loadProgram('rank/invited')).main();
