#!/usr/bin/env node
import { withExitCode } from './exit.js';
import { runCommandLine } from './parser.js';

await withExitCode(() => runCommandLine(process.argv.slice(2)));
