import { containerSpec } from './container.ts';
import { record, type ServiceContext } from './context.ts';
import type { FileNames } from './grants.ts';
import { hookLabels } from './hooks.ts';
import { IMAGE_LABEL, serviceName, stackLabels } from './labels.ts';
import { attachments } from './networks.ts';
import { endpointSpec } from './ports.ts';
import { placement, resources, restartPolicy, serviceMode, updateConfig } from './scheduling.ts';
import type { ServiceSpec } from './spec.ts';

const LONGEST_NAME = 63;

export function serviceSpec(context: ServiceContext, files: FileNames): ServiceSpec {
  const { stack, key, service, fail } = context;
  const { deploy, logging, image = '' } = service;
  const name = serviceName(stack, key);
  if (name.length > LONGEST_NAME) {
    fail([], `would be called ${name}, but Swarm allows ${LONGEST_NAME} characters`, 'Shorten one of the two names.');
  } else if (!/^[a-z0-9]([\w-]*[a-z0-9])?$/i.test(name)) {
    const hint = stack.includes('.')
      ? 'Choose an installation name without a dot.'
      : 'Use letters and digits, with - or _ between them.';
    fail([], `would be called ${name}, which Swarm refuses`, hint);
  }
  return {
    Name: name,
    Labels: { ...stackLabels(stack, record(deploy?.labels)), [IMAGE_LABEL]: image, ...hookLabels(service) },
    Mode: serviceMode(context),
    UpdateConfig: updateConfig(deploy?.update_config),
    RollbackConfig: updateConfig(deploy?.rollback_config),
    EndpointSpec: endpointSpec(context),
    TaskTemplate: {
      ContainerSpec: containerSpec(context, files),
      Resources: resources(context),
      RestartPolicy: restartPolicy(context),
      Placement: placement(context),
      Networks: attachments(context),
      LogDriver: logging && { Name: logging.driver, Options: record(logging.options) },
    },
  };
}
