import { StowageError } from '../../base/errors.ts';
import { type Bundle, type BundleImage, type Credential, SCHEMA_VERSION } from '../../cnab/bundle/bundle.ts';
import { PARAMETER_NAMES, RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import type { Project } from '../../compose/model.ts';
import { describeDependencies } from '../dependencies.ts';
import type { AppPackage } from '../package.ts';
import { settable } from '../parameters/values.ts';
import {
  BUILT_IN_CREDENTIALS,
  BUILT_IN_PARAMETERS,
  CUSTOM_ACTIONS,
  DEPLOYING,
  type Declared,
  LOG,
  OPERATING,
  RECEIPT,
  RENDER,
  SERVICE_LIST,
  STATUS,
} from './built-ins.ts';
import { parameterVariables, secretFile } from './contract.ts';
import { SOURCE_LABEL } from './labels.ts';

/** The `bundle.json` of a package. `project` is the package as rendered with its defaults. */
export function describeBundle(app: AppPackage, project: Project, installer: BundleImage): Bundle {
  const { name, version, description, maintainers } = app.metadata;
  const parameters = [...builtInParameters(app), ...packageParameters(app)];
  return {
    schemaVersion: SCHEMA_VERSION,
    name,
    version,
    description,
    maintainers: maintainers.length > 0 ? maintainers : undefined,
    invocationImages: [installer],
    images: { ...serviceImages(project), ...builtImages(app) },
    actions: CUSTOM_ACTIONS,
    definitions: {
      ...Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
      [RECEIPT_OUTPUT]: { type: 'string', default: '' },
    },
    parameters: Object.fromEntries(
      parameters.map(({ name, schema: _, ...rest }) => [name, { definition: name, ...rest }]),
    ),
    outputs: { [RECEIPT_OUTPUT]: RECEIPT },
    credentials: { ...secretCredentials(project), ...BUILT_IN_CREDENTIALS },
    ...describeDependencies(app.dependencies),
  };
}

const builtInParameters = ({ defaultProfiles }: AppPackage): Declared[] =>
  BUILT_IN_PARAMETERS.map((parameter) =>
    parameter.name === PARAMETER_NAMES.profiles[0]
      ? { ...parameter, schema: { ...parameter.schema, default: defaultProfiles.join(',') } }
      : parameter,
  );

function packageParameters(app: AppPackage): Declared[] {
  return [...parameterVariables(settable(app).keys())].map(([name, env]): Declared => {
    if (name === RECEIPT_OUTPUT || BUILT_IN_PARAMETERS.some((builtIn) => builtIn.name === name)) {
      throw new StowageError(`the parameter name "${name}" is reserved`, { place: { file: app.path } });
    }
    const value = app.parameters.get(name) ?? null;
    const destination = { env };
    const marks = app.sensitive.has(name) ? { writeOnly: true } : {};
    if (app.optional.has(name)) return { name, destination, schema: { type: 'string', ...marks } };
    // The run tool can mask only a value that it is given.
    return value === null
      ? {
          name,
          destination,
          schema: { type: 'string', ...marks },
          required: true,
          applyTo: [
            ...DEPLOYING,
            RENDER,
            ...(marks.writeOnly ? ['uninstall', STATUS, SERVICE_LIST, ...OPERATING] : []),
          ],
        }
      : {
          name,
          destination,
          schema: { type: typeof value === 'string' ? 'string' : 'array', default: value, ...marks },
        };
  });
}

function serviceImages({ services }: Project): Record<string, BundleImage> {
  return Object.fromEntries(
    [...services].flatMap(([name, { image }]) =>
      image ? [[name, { imageType: 'docker', image, description: image }]] : [],
    ),
  );
}

/** They are listed whatever values they were built with. */
const builtImages = (app: AppPackage): Record<string, BundleImage> =>
  Object.fromEntries(
    (app.builtImages ?? []).map(({ service, image, source }) => [
      service,
      {
        imageType: 'docker',
        image,
        description: image,
        contentDigest: image.split('@')[1],
        labels: { [SOURCE_LABEL]: source },
      },
    ]),
  );

/** None is required, since an upgrade keeps the value that is live. The logs take one only to mask it. */
function secretCredentials({ secrets }: Project): Record<string, Credential> {
  return Object.fromEntries(
    [...secrets]
      .filter(([, secret]) => !secret.external && !secret.driver)
      .map(([name]) => [
        name,
        { description: `Content of the secret "${name}"`, path: secretFile(name), applyTo: [...DEPLOYING, LOG] },
      ]),
  );
}
