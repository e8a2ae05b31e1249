const IMAGE = '127.0.0.1:5000/rig/redis:1';
const service = (name, keys = '') => `  ${name}: {image: ${IMAGE}, ${keys}}\n`;
const services = (...lines) => `services:\n${lines.join('')}`;

/**
 * Projects that Compose reads from more than one file, with the environment of each service that it shows.
 * `files`, `envFiles` and `profiles` are flags, and `env` is the shell. test/e2e/project-reading.test.ts holds them against the real Compose.
 */
export const PROJECTS = {
  'an override file, under any of its names': {
    content: {
      'docker-compose.yml': services(service('web', 'environment: {A: base, B: base}, env_file: gone.env')),
      'compose.override.yaml': 'services:\n  web: {environment: {B: "${B:-own}"}, env_file: !override [a.env]}\n',
      'a.env': 'A=file\nC=file\n',
      'gone.env': 'D=1\n',
    },
    shows: { web: { A: 'base', B: 'own', C: 'file' } },
  },
  'COMPOSE_FILE in .env, which leaves the override file out': {
    content: {
      '.env': 'COMPOSE_FILE=compose.yaml:prod/prod.yaml:empty.yaml\n',
      'compose.yaml': services(service('web', 'environment: {AUTH: "off"}')),
      'compose.override.yaml': services(service('debug')),
      'prod/prod.yaml': services('  web: {environment: {AUTH: "on"}}\n', service('backup', 'env_file: a.env')),
      'empty.yaml': '# Yours to fill.\n',
      'a.env': 'A=1\n',
    },
    shows: { web: { AUTH: 'on' }, backup: { A: '1' } },
  },
  'COMPOSE_FILE in the shell, with a separator, leading to another folder': {
    env: { COMPOSE_FILE: 'app/base.yml,app/docker-compose.yml' },
    content: {
      '.env': 'COMPOSE_FILE=none.yml\nCOMPOSE_PATH_SEPARATOR=,\nA=outer\n',
      'app/.env': 'A=inner\nB=inner\n',
      'app/base.yml': services(service('web', 'environment: [A, B]')),
      'app/docker-compose.yml': 'services:\n  web: {env_file: ../c.env}\n',
      'c.env': 'C=1\n',
    },
    shows: { web: { A: 'outer', B: 'inner', C: '1' } },
  },
  'several files and env files by flag': {
    files: ['a.yml', 'b.yml'],
    envFiles: ['one.env', 'two.env'],
    content: {
      '.env': 'A=unread\nCOMPOSE_FILE=none.yml\n',
      'one.env': 'A=1\nB=1\n',
      'two.env': 'B=2\n',
      'a.yml': services(service('web', 'env_file: one.env')),
      'b.yml': services(service('job', 'environment: [A, B]')),
    },
    shows: { web: { A: '1', B: '1' }, job: { A: '1', B: '2' } },
  },
  'COMPOSE_PROFILES in .env': {
    content: {
      '.env': 'COMPOSE_PROFILES=full, more\n',
      'compose.yaml': services(
        service('a', 'profiles: [full]'),
        service('b', 'profiles: [more]'),
        service('c', 'profiles: [debug]'),
      ),
    },
    shows: { a: {}, b: {} },
  },
  'COMPOSE_PROFILES in the shell': {
    env: { COMPOSE_PROFILES: 'debug' },
    content: {
      '.env': 'COMPOSE_PROFILES=full\n',
      'compose.yaml': services(service('a', 'profiles: [full]'), service('c', 'profiles: [debug]')),
    },
    shows: { c: {} },
  },
  'an .env that is an env_file, with values made of others': {
    content: {
      '.env':
        'WORD=example\nURL=db://me:${WORD}@db\nFULL="${URL}/x\\n"\nQUOTED=\'$WORD "a"\'\nOLD=1\nCOPY=$OLD\nOLD=2\n',
      'compose.yaml': services(
        service('app', 'env_file: .env'),
        service('db', 'environment: {P: "${WORD}", C: "$COPY"}'),
      ),
    },
    shows: {
      app: {
        WORD: 'example',
        URL: 'db://me:example@db',
        FULL: 'db://me:example@db/x\n',
        QUOTED: '$WORD "a"',
        OLD: '2',
        COPY: '2',
      },
      db: { P: 'example', C: '1' },
    },
  },
  'variables with no value': {
    content: {
      '.env': 'CUT=a${NOWHERE}b\n',
      'a.env': 'FROM_FILE=x${ABSENT}y\nBARE\n',
      'compose.yaml': `name: shop\n${services(
        service(
          'web',
          'env_file: a.env, environment: [SMTP, "A=$SMTP", "B=$E ${E-d}", "C=${F+set}", CUT, "N=$COMPOSE_PROJECT_NAME"]',
        ),
      )}`,
    },
    shows: { web: { FROM_FILE: 'xy', A: '', B: ' d', C: '', CUT: 'ab', N: 'shop' } },
  },
  'an included project whose .env is an env_file': {
    content: {
      'compose.yaml': 'include: [db/compose.yaml]\n',
      '.env': 'OUTER=outer\n',
      'db/compose.yaml': services(
        service('app', 'env_file: .env'),
        service('db', 'environment: {P: "${WORD}", O: "${OUTER}"}'),
      ),
      'db/.env': "WORD='a}$b'\nURL=db://${WORD}@db\nOUTER=inner",
    },
    shows: { app: { WORD: 'a}$b', URL: 'db://a}$b@db', OUTER: 'inner' }, db: { P: 'a}$b', O: 'outer' } },
  },
  'an included project with its own .env, changed by the override file': {
    content: {
      'compose.yaml': 'include: [db/compose.yaml]\n',
      'compose.override.yaml': 'services:\n  db: {environment: {B: outer}}\n',
      'db/compose.yaml': services(service('db', 'environment: {A: "${A}", B: inner, C: "${C:?}", D: "${D:-d}"}')),
      'db/.env': 'A=own\nC=own\nD=own\n',
    },
    shows: { db: { A: 'own', B: 'outer', C: 'own', D: 'own' } },
  },
};
