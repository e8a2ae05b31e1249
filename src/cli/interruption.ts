const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

let controller: AbortController | undefined;

/**
 * From its first call on, an interrupt or a hang-up aborts this signal instead of ending the process.
 * A second interrupt of the same kind ends it.
 */
export function interruption(): AbortSignal {
  if (controller) return controller.signal;
  controller = new AbortController();
  for (const [name, code] of Object.entries(EXIT_CODES)) {
    // A closing terminal sends SIGHUP twice, once through the shell, so a second one must not end the process.
    process[name === 'SIGHUP' ? 'on' : 'once'](name, () => {
      process.exitCode = code;
      controller?.abort();
    });
  }
  return controller.signal;
}
