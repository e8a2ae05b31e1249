export * from './engine.ts';
export * from './network.ts';
export * from './run.ts';
