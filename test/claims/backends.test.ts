import { describe } from 'vitest';
import { FileBackend } from '../../src/claims/file-backend.ts';
import { MemoryBackend } from '../../src/claims/memory-backend.ts';
import { DockerAppBackend } from '../../src/runtime/records/docker-app-backend.ts';
import { scratch } from '../support/files.ts';
import { backendContract } from './contract.ts';

describe('in memory', () => backendContract(() => new MemoryBackend()));
describe('in files', () => backendContract(() => new FileBackend(scratch())));
describe("beside Docker App's files", () =>
  backendContract(() => new DockerAppBackend(new FileBackend(scratch()), scratch(), () => {})));
