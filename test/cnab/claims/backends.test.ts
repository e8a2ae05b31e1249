import { describe } from 'vitest';
import { DockerAppBackend } from '../../../src/actions/store/docker-app-backend.ts';
import { FileBackend } from '../../../src/cnab/claims/file-backend.ts';
import { MemoryBackend } from '../../../src/cnab/claims/memory-backend.ts';
import { scratch } from '../../support/files.ts';
import { backendContract } from './contract.ts';

describe('in memory', () => backendContract(() => new MemoryBackend()));
describe('in files', () => backendContract(() => new FileBackend(scratch())));
describe("beside Docker App's files", () =>
  backendContract(() => new DockerAppBackend(new FileBackend(scratch()), scratch(), () => {})));
