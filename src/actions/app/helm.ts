import { StowageError } from '../../base/errors.ts';
import type { StackVersion } from '../../compose/translate/helm/stack.ts';
import { readTextFile } from '../../package/forms/documents.ts';
import { relocationOverlays } from '../../package/helm/relocation.ts';
import { writeChart } from '../../package/helm/write.ts';
import type { AppPackage } from '../../package/package.ts';
import { warnOfPrivateFiles } from '../../package/publishing/private-files.ts';
import type { BaseHost } from '../host.ts';
import { type ApplicationOptions, openApplication } from '../share/application.ts';

export interface HelmOptions extends ApplicationOptions {
  /** Where to write `<name>.chart`. By default it is the working folder. */
  readonly folder?: string;
  /** Compose files to merge over the package's. Later ones win. */
  readonly composeFiles?: readonly string[];
  /** Build the parameters into the templates, instead of making them values. */
  readonly render?: boolean;
  /** Write a Stack for the Compose controller, instead of plain objects. */
  readonly stackVersion?: StackVersion;
}

/** Writes a package as a Helm chart. */
export async function helm(host: BaseHost, application: string | undefined, options: HelmOptions) {
  const { folder = '.', composeFiles = [], render, stackVersion } = options;
  const given = composeFiles.map((file) => readTextFile(host.locate(file)));
  const purpose = { overlays: given, isKubernetes: true, isShared: true, allowMissing: true };
  const opened = await openApplication(host, application, options, purpose);
  if (!opened.app) {
    throw new StowageError(`${application} is a bundle, and a chart is made from a package`, {
      hint: 'Give the package, or the reference of a bundle that was made from one.',
    });
  }
  const { app, rendering, moves } = opened;
  for (const { name } of app.dependencies ?? []) {
    host.reporter.warn({
      message: `the dependency "${name}" is not in the chart`,
      hint: 'Install it by itself first.',
    });
  }
  const moved = moves ? await relocationOverlays(app, moves, rendering) : [];
  const overlays = [...moved, ...given];
  const { watched, wasRead } = watchingReads(app);
  const path = await writeChart(watched, host.locate(folder), { ...rendering, overlays, render, stackVersion });
  await warnOfPrivateFiles(app, 'chart', rendering.warn, wasRead);
  return { path };
}

/** A chart holds only the files that its translation reads. */
function watchingReads(app: AppPackage) {
  const paths = new Set<string>();
  const attachments = app.attachments.map((file) => ({
    ...file,
    read() {
      paths.add(file.path);
      return file.read();
    },
  }));
  return { watched: { ...app, attachments }, wasRead: (path: string) => paths.has(path) };
}
