import { expect, test } from 'vitest';
import { Catalog } from '../../../src/actions/catalog/catalog.ts';
import { parseLibrary } from '../../../src/actions/catalog/library.ts';
import { pathsMeantBy, withoutSecrets } from '../../../src/actions/catalog/location.ts';
import { formatProblem } from '../../../src/base/errors.ts';
import { BENT_LIBRARY, libraryWith } from './samples.ts';

const origin = { repository: 'mine', file: 'library.yaml' };

test('a library that bends the documented rules loads, with numbers as they were written', () => {
  const catalog = new Catalog([parseLibrary(BENT_LIBRARY, origin)]);
  expect(catalog.service('shop')).toMatchObject({
    name: 'Shop',
    source: { image: 'shop' },
    parameters: [
      { name: 'owner', type: 'string', defaultValue: undefined },
      { name: 'size', defaultValue: undefined, values: [{ value: '1.10' }, { value: '2' }] },
      { name: 'externalPort', type: 'hostPort', defaultValue: '8080' },
      { name: 'motto', defaultValue: '' },
    ],
  });
  const services = catalog.servicesOf(catalog.application('mall'));
  expect(services.map(({ name, template, parameters }) => [name, template.name, parameters])).toEqual([
    ['.github', 'actions', {}],
    ['Left Shop', 'Shop', { size: '1.10' }],
    ['right', 'Shop', {}],
  ]);
  expect(() => catalog.template('mal')).toThrow('no template named "mal". Did you mean "mall"?');
});

test.each([
  ['', '1:1: this is not a library'],
  ['<html>Sign in</html>', '1:1: a library must be a mapping, got text'],
  ['kind: Preferences', '1:7: this is not a library'],
  ['services: {web: {}}', '1:11: services must be a list, got a mapping'],
  ['services: [{spec: {}}]', '1:12: a service template has no name'],
  ['services: [{name: a}]', 'source has no image'],
  ['services: [{name: a, spec: {parameters: [{name: p, type: enum}]}}]', 'the enum "p" has no values'],
  ['services: [{name: a, spec: {parameters: [{name: p, type: hostPot}]}}]', 'Did you mean "hostPort"?'],
  ['services: [{name: a, spec: {parameters: [{name: p}, {name: p}]}}]', '"p" is declared twice'],
  ['templates: [{name: a}]', 'the application "a" has no services'],
  ['templates: [{name: a, spec: {services: [{serviceId: b}, {serviceId: b}]}}]', 'two services are named "b"'],
])('%j is refused', (text, message) => {
  expect(() => parseLibrary(text, origin)).toThrow(message);
});

test('a faulty entry costs only itself', () => {
  const warnings = [];
  const { services } = parseLibrary(`${libraryWith('good')}  - name: bad\n`, origin, (each) => warnings.push(each));
  expect(services.map(({ name }) => name)).toEqual(['good']);
  expect(warnings.map(formatProblem)).toEqual(['library.yaml:6:5: source has no image, so this template is left out']);
});

test('only a local library can point at a folder, and only the built-in one inside the executable', () => {
  const sourceOf = (source, more) => parseLibrary(libraryWith('a', source), { ...origin, ...more }).services[0].source;
  expect(sourceOf('folder: ../a, image: a', { folder: '/libraries/mine' })).toEqual({ folder: '/libraries/a' });
  expect(sourceOf('folder: ../a, image: a')).toEqual({ image: 'a' });
  expect(() => sourceOf('folder: /a')).toThrow('only a library on this machine');
  expect(() => sourceOf('builtIn: express')).toThrow('source has no image');
});

test.each([
  ['file:///a/library.yaml', ['/a/library.yaml']],
  ['file://localhost/a/library.yaml', ['/a/library.yaml']],
  ['file://a/library.yaml', ['/a/library.yaml', 'a/library.yaml']],
  ['file://c:/a/library.yaml', ['c:/a/library.yaml']],
  ['file:///C:/a/library.yaml', ['C:/a/library.yaml']],
])('%s means %j', (address, paths) => {
  expect(pathsMeantBy(address)).toEqual(paths);
});

test.each([
  ['https://me:p@ss/word@host.invalid/library.yaml', 'https://***@host.invalid/library.yaml'],
  ['https://host.invalid/library.yaml?token=abc', 'https://host.invalid/library.yaml?***'],
  ['https://host.invalid/library.yaml?user=a@b&token=abc', 'https://***'],
  ['file:///home/me@work/library.yaml', 'file:///home/me@work/library.yaml'],
])('%s is shown as %s', (address, shown) => {
  expect(withoutSecrets(address)).toBe(shown);
});
