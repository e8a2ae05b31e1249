import { openTemplates, type Templates, type TemplatesOptions } from '../../actions/template/templates.ts';
import { type AnyCommand, globalFlags } from '../command.ts';
import { reporterFor } from '../reporter.ts';

export const templatesFor = (command: AnyCommand, options?: TemplatesOptions): Templates =>
  openTemplates({ ...globalFlags(command), reporter: reporterFor(command), ...options });
