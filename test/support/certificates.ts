import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './files.ts';

/**
 * A root authority, an intermediate one under it, and a server's certificate for the IP address under that.
 * `server` holds the options of an HTTPS server, which sends the intermediate too.
 */
export function certificateChain(address = '127.0.0.1') {
  const folder = scratch();
  const issue = (name, issuer, ...extensions) => {
    const options = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name}`;
    const signing = issuer ? `-CA ${issuer}.crt -CAkey ${issuer}.key` : '';
    const words = `${options} -keyout ${name}.key -out ${name}.crt ${signing}`.trim().split(' ');
    execFileSync('openssl', [...words, ...extensions.flatMap((each) => ['-addext', each])], {
      cwd: folder,
      stdio: 'pipe',
    });
    return readFileSync(join(folder, `${name}.crt`));
  };
  const root = issue('root');
  const intermediate = issue('intermediate', 'root');
  const leaf = issue('server', 'intermediate', `subjectAltName=IP:${address}`, 'basicConstraints=CA:FALSE');
  const server = { cert: Buffer.concat([leaf, intermediate]), key: readFileSync(join(folder, 'server.key')) };
  return { root, intermediate, server };
}
