export const SIGNAL_EXIT_CODES = { SIGINT: 130, SIGTERM: 143 };

/** Launchers such as npm pass on a signal that the process has had from the terminal already. */
const ECHO_MILLISECONDS = 1000;

/** The first SIGINT or SIGTERM aborts, with the exit code as the reason. A later Ctrl-C ends the process at once. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  let first = Infinity;
  for (const [signal, code] of Object.entries(SIGNAL_EXIT_CODES)) {
    process.on(signal, () => {
      if (signal === 'SIGINT' && performance.now() > first + ECHO_MILLISECONDS) process.exit(code);
      first = Math.min(first, performance.now());
      controller.abort(code);
    });
  }
  return controller.signal;
}
