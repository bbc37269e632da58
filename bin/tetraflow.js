#!/usr/bin/env node
import { loadProgram } from '../dist/bundle.js';

await (await loadProgram('cli/main')).main();
