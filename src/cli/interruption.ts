const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 } as const;

let controller: AbortController | undefined;

/** From its first call on, an interrupt aborts this signal instead of ending the process. A second one ends it. */
export function interruption(): AbortSignal {
  if (controller) return controller.signal;
  controller = new AbortController();
  for (const [name, code] of Object.entries(EXIT_CODES)) {
    process.once(name, () => {
      process.exitCode = code;
      controller?.abort();
    });
  }
  return controller.signal;
}
