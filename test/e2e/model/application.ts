import { packageOf } from '../support/truth.ts';

export const BUSYBOX = '127.0.0.1:5000/busybox:1';

const onHost = (published) => [{ target: 8080, published, mode: 'host' }];
const quick = { stop_grace_period: '1s', deploy: { restart_policy: { delay: '1s' } } };

/** `GET /cgi-bin/add?ROW` stores a row, and `GET /rows` gives them all. */
const DATABASE = `mkdir -p /data/cgi-bin && touch /data/rows
printf '#!/bin/sh\\necho $$QUERY_STRING >> /data/rows\\necho\\n' > /data/cgi-bin/add
chmod +x /data/cgi-bin/add && exec httpd -f -p 8080 -h /data`;

/** Like a real one, it refuses a schema that is newer than it knows. */
const MIGRATION =
  '[ $$(cat /data/schema || echo 0) -le ${rev} ] && echo ${rev} > /data/next && mv /data/next /data/schema';

/** It answers with the revision, the image's release and the service's name, unless one of the first two is broken. */
const WEB = `[ \${crashes} = no ] && ! grep -q broken /release || exit 1
echo "$$REV $$(cat /release) $$NAME" > /tmp/index.html && exec httpd -f -p 8080 -h /tmp`;

/** The package, with `suffix` after the names of its servers. */
export function applicationOf({ name, image, ports }, suffix) {
  const [db, web] = [`db${suffix}`, `web${suffix}`];
  const services = {
    [db]: {
      ...quick,
      image: BUSYBOX,
      command: ['sh', '-c', DATABASE],
      environment: { REV: '${rev}' },
      volumes: ['data:/data'],
      ports: onHost(ports.db),
    },
    migrate: {
      image: BUSYBOX,
      command: ['sh', '-c', MIGRATION],
      volumes: ['data:/data'],
      deploy: { restart_policy: { condition: 'none' } },
    },
    [web]: {
      ...quick,
      image,
      command: ['sh', '-c', WEB],
      environment: { REV: '${rev}', NAME: web },
      ports: onHost(ports.web),
      depends_on: { migrate: { condition: 'service_completed_successfully' } },
    },
  };
  return packageOf(name, { services, volumes: { data: {} } }, { rev: '0', crashes: 'no' });
}
