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
    process.on(name, function abort() {
      process.exitCode = code;
      controller?.abort();
      // A closing terminal sends SIGHUP twice, once through the shell, so a second one must not end the process.
      if (name === 'SIGHUP') return;
      // Not at once: while a child runs, execa listens too, and ends the process if it finds no other listener.
      process.nextTick(() => process.off(name, abort));
    });
  }
  return controller.signal;
}
