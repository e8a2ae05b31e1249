import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Catalog } from '../../../src/actions/catalog/catalog.ts';
import { askAnswers, completeAnswers } from '../../../src/actions/scaffolding/answers.ts';
import { applySettings, selectServices } from '../../../src/actions/scaffolding/select.ts';

const port = (defaultValue) => ({ name: 'port', type: 'hostPort', values: [], defaultValue });
const size = { name: 'size', type: 'enum', values: [{ value: '1.10' }, { value: '2' }] };
const service = (name, declared, parameters = {}) => ({ name, template: { parameters: declared }, parameters });
const complete = async (services, options) =>
  (await completeAnswers(services, { warn: () => {}, ...options })).map(({ parameters }) => parameters);

test('a default port gives way to a chosen one and to an earlier default, and says so', async () => {
  const said = [];
  const services = [
    service('a', [port('80')]),
    service('b', [port('81')]),
    service('c', [port('1')], { port: '80' }),
    service('d', [port('81')]),
  ];
  const answers = await complete(services, { warn: ({ message }) => said.push(message) });
  expect(answers.map((each) => each.port)).toEqual(['82', '81', '80', '83']);
  expect(said).toEqual(['a.port is 82, as c.port has 80', 'd.port is 83, as b.port has 81']);
});

test('the designer is offered only values that scaffolding accepts', async () => {
  const services = [
    service('a', [port('80')]),
    service('b', [port('80')]),
    service('c', [port('81')]),
    { ...service('d', [{ ...size, defaultValue: '2' }, port('90')]), defaults: { size: '3', port: '' } },
    { ...service('e', [size]), defaults: { size: '3' } },
    service('f', [port('65535')]),
    service('g', [port('65535')]),
  ];
  const suggested = [];
  const answered = await askAnswers(services, async (name, { defaultValue }, check) => {
    suggested.push(defaultValue);
    if (name === 'b') expect(check('80')).toBe('cannot be 80, as a.port has that host port');
    if (name === 'e') expect(check('3')).toContain('must be one of');
    return defaultValue ?? '2';
  });
  expect(suggested).toEqual(['80', '82', '81', '2', '90', undefined, '65535', undefined]);
  expect(await complete(answered)).toEqual(answered.map(({ parameters }) => parameters));
});

test('default ports always end up apart', async () => {
  const property = fc.asyncProperty(fc.array(fc.integer({ min: 80, max: 85 })), async (ports) => {
    const answers = await complete(ports.map((each, index) => service(`s${index}`, [port(String(each))])));
    expect(new Set(answers.map((each) => each.port)).size).toBe(ports.length);
  });
  await fc.assert(property, { seed: 1 });
});

test.each([
  [
    [service('a', [port('1')], { port: '80' }), service('b', [port('2')], { port: '80' })],
    'b.port cannot be 80, as a.port has',
  ],
  [[service('a', [port('1')], { port: '080' })], 'a.port must be a port from 1 to 65535, got "080"'],
  [[service('a', [port('70000')])], 'the default of a.port must be a port'],
  [[service('a', [size], { size: '1.1' })], 'a.size must be one of "1.10", "2", got "1.1"'],
  [[service('a', [size])], 'a.size has no default. Set it with --set a.size=VALUE, where VALUE is one of 1.10, 2.'],
  [[service('a', [port('1')], { prot: '2' })], /no parameter "a.prot".*a\.port/],
])('refuses bad answers %#', (services, message) => expect(complete(services)).rejects.toThrow(message));

test('asks only for what has no value, and not for a port that is taken', async () => {
  const asked = [];
  const ask = async (name, parameter, check) => {
    asked.push([name, parameter.name, check('80')]);
    return '81';
  };
  const answers = await complete([service('a', [port()]), service('b', [port()], { port: '80' })], { ask });
  expect(answers).toEqual([{ port: '81' }, { port: '80' }]);
  expect(asked).toEqual([['a', 'port', 'cannot be 80, as b.port has that host port']]);
});

const web = { name: 'web', parameters: [port('80'), { name: 'a.b' }] };
const site = { name: 'site', services: [{ name: 'front', serviceId: 'web', parameters: { port: '90' } }] };
const catalog = new Catalog([{ services: [web], applications: [site] }]);

test('reads both forms of arguments, and settings by the new name', () => {
  expect(selectServices(catalog, ['web', 'x=web']).services.map(({ name }) => name)).toEqual(['web', 'x']);
  const { application, services } = selectServices(catalog, ['site', '.ui=front']);
  expect(application).toBe('site');
  expect(applySettings(services, ['.ui.a.b=1', '.ui.a.b=x=010'])).toMatchObject([
    { name: '.ui', defaults: { port: '90' }, parameters: { 'a.b': 'x=010' } },
  ]);
  expect(() => applySettings(services, ['ui.port=1'])).toThrow(/no parameter "ui.port".*\.ui\.port/);
  expect(() => applySettings(services, ['.ui.port'])).toThrow('has no value');
});

test.each([
  [[], 'no template is named'],
  [['site', 'web'], '"web" does not rename a service'],
  [['site', 'a=frnt'], /no service "frnt".*front/],
  [['site', 'a=front', 'b=front'], 'renamed twice'],
])('refuses the arguments %j', (words, message) => expect(() => selectServices(catalog, words)).toThrow(message));

test.each([[['shop=mall']], [['cache', 'mall']]])('%j says that an application is not a service', (words) => {
  const catalog = new Catalog([{ services: [{ name: 'cache' }], applications: [{ name: 'mall', services: [] }] }]);
  expect(() => selectServices(catalog, words)).toThrow('"mall" is an application, not a service');
});
