export * from './engine.ts';
export * from './hello.ts';
export * from './network.ts';
export * from './run.ts';
export * from './second-engine.ts';
export * from './shell-bundle.ts';
