import type { ServiceTemplate } from '../catalog/definitions.ts';

export type Answers = Readonly<Record<string, string>>;

export interface RequestedService {
  /** Also the name of its folder. */
  readonly name: string;
  readonly template: ServiceTemplate;
  /** What the user chose. The rest comes from `defaults`, and then from the template. */
  readonly parameters: Answers;
  /** What an application template chose. Unlike the user's, such a port is moved when it clashes. */
  readonly defaults?: Answers;
}

export interface ScaffoldRequest {
  /** The project's name, which its images and its package are named after. */
  readonly name: string;
  /** The project's folder. It need not exist, or be empty. */
  readonly path: string;
  /** The application template that the services came from, for the record. */
  readonly application?: string;
  readonly services: readonly RequestedService[];
}
