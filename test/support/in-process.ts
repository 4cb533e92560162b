import { vi } from 'vitest';

let last = Promise.resolve();

/** The command line in this process. Commands take turns, since they share its folder, streams and exit code. */
export function runInProcess(commandLine, cwd, env = {}) {
  const result = last.then(() => runAlone(commandLine, cwd, env));
  last = result.catch(() => undefined);
  return result;
}

async function runAlone(commandLine, cwd, env) {
  const { explain } = await import('../../dist/harness/cli/exit.js');
  const { runCommandLine } = await import('../../dist/harness/cli/parser.js');
  const output = { stdout: '', stderr: '' };
  const spies = [
    ...Object.keys(output).map((name) =>
      vi.spyOn(process[name], 'write').mockImplementation((text) => ((output[name] += text), true)),
    ),
    // yargs prints its help this way.
    vi.spyOn(console, 'log').mockImplementation((text) => (output.stdout += `${text}\n`)),
  ];
  const home = process.cwd();
  process.chdir(cwd);
  for (const [name, value] of Object.entries({ FRONTIER_BENCH_DATA: '', ...env })) vi.stubEnv(name, value);
  try {
    const code = await runCommandLine(commandLine).then(() => process.exitCode ?? 0, explain);
    return { ...output, code };
  } finally {
    process.exitCode = undefined;
    process.chdir(home);
    vi.unstubAllEnvs();
    for (const spy of spies) spy.mockRestore();
  }
}
