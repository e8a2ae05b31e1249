import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { writeFiles } from '../support/files.ts';
import { docker, dockerApp, inRig } from './support/index.ts';
import { guardedRegistry, push } from './support/private-images.ts';
import { idle, plain, testStack } from './support/swarm.ts';

describe.skipIf(!inRig())('images on Swarm', () => {
  const imageOf = async (stack) => (await stack.service('web')).Spec.TaskTemplate.ContainerSpec.Image;

  test('a tag is pinned to its digest, and a moved tag is a change', async () => {
    const stack = await testStack();
    const image = `${process.env.RIG_REGISTRY}/${stack.name}:1`;
    const compose = { services: { web: idle({ image, deploy: { replicas: 0 } }) } };
    const first = await push(stack.name);
    await stack.deploy(compose);
    expect(await imageOf(stack)).toBe(`${image}@${first}`);
    expect(await stack.isCurrent(compose)).toBe(true);
    expect(await stack.swarm.status()).toMatchObject([{ image }]);

    const second = await push(stack.name);
    expect(plain(stack, (await stack.deploy(compose)).lines)).toEqual(['Updating service x_web (id: ID)']);
    expect(await imageOf(stack)).toBe(`${image}@${second}`);
  });

  test('nodes pull with the login, and get a renewed one', async () => {
    const login = { username: 'dev', password: 'first-password' };
    const host = await guardedRegistry(login);
    const stack = await testStack();
    const digest = await push(stack.name);
    const running = (replicas) => ({
      services: { web: idle({ image: `${host}/${stack.name}:1`, deploy: { replicas } }) },
    });
    await stack.deploy(running(0), { login });
    expect(await imageOf(stack)).toContain(digest);
    expect(await stack.isCurrent(running(0), { login })).toBe(true);

    login.password = 'second-password';
    const { lines } = await stack.deploy(running(0), { login });
    expect(plain(stack, lines)).toEqual(['Updating service x_web (id: ID)']);
    expect(JSON.stringify(await stack.service('web'))).not.toContain('-password');

    // With no login the registry does not answer, so the digest and the stored login stay.
    const { warnings } = await stack.deploy(running(1));
    expect(warnings).toEqual([expect.stringContaining('services keep the digest that they run')]);
    expect(await imageOf(stack)).toContain(digest);
    expect(await stack.exec('web', 'echo', 'pulled')).toBe('pulled');
    await stack.remove();
    await docker('image', 'rm', '--force', `${host}/${stack.name}@${digest}`);
  });

  test('--with-registry-auth hands over the login of the Docker config or DOCKER_AUTH_CONFIG, and runs no job twice', async () => {
    const login = { username: 'dev', password: 'first-password' };
    const host = await guardedRegistry(login);
    const stack = await testStack();
    const digest = await push(stack.name);
    const image = `${host}/${stack.name}:1`;
    const job = idle({ image, deploy: { mode: 'replicated-job', replicas: 0 } });
    const compose = stringify({ services: { web: idle({ image }), job } });
    const app = dockerApp({ 'private.dockerapp': `name: ${stack.name}\nversion: 0.1.0\n---\n${compose}---\n` });
    const config = () => JSON.stringify({ auths: { [host]: { auth: btoa(`${login.username}:${login.password}`) } } });
    writeFiles(app.config, { 'config.json': config() });
    await app.ok('install', 'private.dockerapp', '--with-registry-auth');
    expect(await stack.exec('web', 'echo', 'pulled')).toBe('pulled');

    login.password = 'second-password';
    const output = await app.ok('upgrade', stack.name, '--with-registry-auth', {
      env: { DOCKER_AUTH_CONFIG: config() },
    });
    expect(output.match(/^Updating service \S+/gm)).toEqual([`Updating service ${stack.name}_web`]);
    await app.ok('uninstall', stack.name);
    await docker('image', 'rm', '--force', `${host}/${stack.name}@${digest}`);
  });
});
