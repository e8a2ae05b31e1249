import { resolve } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { namesIn, statIfPresent } from '../../base/files/read.ts';
import { fileInMemory, writeFolderAtomic } from '../../base/files/tree.ts';
import { INTERPOLATOR_IMAGE } from '../../clients/base-images/names.ts';
import { LIBRARY_FILE } from '../catalog/location.ts';
import type { TemplateHost } from './host.ts';

export interface TemplateInitResult {
  readonly folder: string;
  /** Relative to the folder. */
  readonly files: readonly string[];
}

const starterFiles = (name: string) => ({
  Dockerfile: `FROM ${INTERPOLATOR_IMAGE}
COPY assets .
`,
  [LIBRARY_FILE]: `apiVersion: v1alpha1
kind: RepositoryContent
services:
  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: "${name}"
      platforms:
        - linux
    spec:
      title: "${name}"
      description: A web page
      source:
        # To share the template, push its image and put "image: REGISTRY/ORG/${name}:1" here instead.
        folder: .
      parameters:
        - name: greeting
          description: What the page says
          type: string
          defaultValue: Hello
        - name: externalPort
          description: External port
          type: hostPort
          defaultValue: "8080"
`,
  'assets/docker-compose.yaml': `version: "3.8"
services:
  {{ .Name | quote }}:
    build: {{ .Name | quote }}
    ports:
      - "{{ .Parameters.externalPort }}:8080"
`,
  'assets/Dockerfile': `FROM busybox:1
COPY index.html /www/
USER 65534
EXPOSE 8080
HEALTHCHECK CMD ["wget", "-q", "--spider", "http://127.0.0.1:8080/"]
CMD ["httpd", "-f", "-p", "8080", "-h", "/www"]
`,
  'assets/index.html': `<!doctype html>
<meta charset="utf-8">
<title>{{ .Name | html }}</title>
<h1>{{ .Parameters.greeting | html }}</h1>
`,
});

/** Starts a service template in a new or empty folder of that name. */
export async function init({ cwd }: TemplateHost, name: string): Promise<TemplateInitResult> {
  if (!/^[a-z\d]+([._-][a-z\d]+)*$/.test(name)) {
    const hint = 'It will name an image: use lower-case letters and digits, with ".", "_" or "-" between them.';
    throw new StowageError(`${JSON.stringify(name)} cannot be the name of a template`, { code: 'invalid-value', hint });
  }
  const folder = resolve(cwd, name);
  const existing = statIfPresent(folder);
  if (existing && (!existing.isDirectory() || namesIn(folder).length > 0)) {
    throw new StowageError(`${folder} already exists`, {
      code: 'already-exists',
      hint: 'Choose another name, or move it away.',
    });
  }
  const files = Object.entries(starterFiles(name)).map(([path, text]) => fileInMemory(path, text));
  await writeFolderAtomic(folder, files);
  return { folder, files: files.map(({ path }) => path) };
}
