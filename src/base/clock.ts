/** Milliseconds on a clock that never goes back. `performance.now` would load several of Node's modules. */
export const steadyMs = (): number => process.uptime() * 1000;
