import type { ApplicationTemplate, ServiceTemplate } from '../catalog/definitions.ts';
import { openCatalog } from '../catalog/open.ts';
import type { TemplateHost } from './host.ts';

export type TemplateType = 'application' | 'service';

export interface TemplateListOptions {
  readonly type?: TemplateType | 'all';
  /** Takes remote repositories from the cache alone. */
  readonly offline?: boolean;
}

export type TemplateSummary = {
  readonly name: string;
  readonly type: TemplateType;
  readonly title: string;
  readonly description: string;
  /** Empty if the template is for any platform. */
  readonly platforms: readonly string[];
  readonly repository: string;
};

/** The applications and then the services, each by name. */
export async function list(host: TemplateHost, options: TemplateListOptions = {}): Promise<TemplateSummary[]> {
  const { type = 'all', offline } = options;
  const { applications, services } = await openCatalog({ ...host, offline });
  return [...applications, ...services].map(summaryOf).filter((summary) => type === 'all' || summary.type === type);
}

export function summaryOf(template: ApplicationTemplate | ServiceTemplate): TemplateSummary {
  const { name, title, description, platforms, repository } = template;
  return { name, type: 'services' in template ? 'application' : 'service', title, description, platforms, repository };
}
