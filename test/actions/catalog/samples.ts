import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** A library with one service template. */
export const libraryWith = (name, source = `image: team/${name}`) => `kind: RepositoryContent
services:
  - metadata: {name: ${name}}
    spec:
      source: {${source}}
`;

export const preferencesWith = (repositories) =>
  JSON.stringify({ repositories: Object.entries(repositories).map(([name, url]) => ({ name, url })) });

/** A web server on this machine until the test ends, or until `stop()`. */
export async function serve(handle) {
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(stop);
  return { host: `127.0.0.1:${server.address().port}`, stop };
}

/** Bends each rule that libraries in the wild bend. */
export const BENT_LIBRARY = `apiVersion: v1alpha1
generated: "2019-01-01T00:00:00Z"
kind: RepositoryContent
services:
- kind: ServiceTemplate
  name: Shop
  spec:
    description: |
      A shop,
      on two lines
    source: {image: shop}
    parameters:
    - name: owner
    - name: size
      type: enum
      values:
      - {value: 1.10, description: Small}
      - {value: 2, description: Large}
    - {name: externalPort, type: hostPort, defaultValue: 8080, description: External port}
    - {name: motto, defaultValue: ""}
- metadata: {name: actions, platforms: [linux]}
  spec:
    source: {image: shop}
templates:
- metadata: {name: mall}
  spec:
    title: Mall
    description: Two shops
    services:
    - {name: .github, serviceId: actions}
    - {name: Left Shop, serviceId: shop, parameters: {size: 1.10}}
    - {name: right, serviceId: shop, parameters: }
`;
