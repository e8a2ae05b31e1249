import { posix } from 'node:path';
import { didYouMean } from '../../base/text/nearest.ts';
import type { Model } from '../schema/codec.ts';
import type { ValueNode } from '../schema/cursor.ts';
import { serviceDefinition } from '../schema/service.ts';
import { substitute } from '../variables/substitute.ts';
import { type ComposeFile, childOf, cursorIn } from './file.ts';
import { inherit, payForMerge } from './inherit.ts';

export type ServiceDefinition = Model<typeof serviceDefinition>;

/** Told of each definition that goes into a service, as it was written and as it was read. */
export type Observer = (file: ComposeFile, node: ValueNode, definition: ServiceDefinition) => void;

const MAX_CHAIN = 100;

/** Reads a service, merged over the services that it extends. */
export function readDefinition(home: ComposeFile, name: string, observe?: Observer): ServiceDefinition | undefined {
  const servicesOf = (file: ComposeFile) => childOf(file.tree, 'services');

  function read(file: ComposeFile, node: ValueNode, chain: readonly string[]): ServiceDefinition | undefined {
    // Inherited keys are filed under the extending service's name, since that is where a target will look for their
    // places.
    const at = cursorIn(file, 'services', name);
    const definition = serviceDefinition.read(substitute(node, at, file.scope), at);
    if (definition) observe?.(file, node, definition);
    if (!definition?.extends) return definition;

    const { extends: link, ...own } = definition;
    const linkAt = at.child('extends').pointingAt(file.findings.trace(link, childOf(node, 'extends') ?? node));
    const tree = link.file ? file.reader.yaml(link.file, linkAt) : file.tree;
    if (!tree) return own;
    const baseFile = link.file ? { ...file, path: link.file, folder: posix.dirname(link.file), tree } : file;
    const services = servicesOf(baseFile);
    const baseNode = childOf(services, link.service);
    const step = label(baseFile, link.service);

    if (!baseNode) {
      const hint = didYouMean(
        link.service,
        file.budget.candidates(services?.kind === 'map' ? services.entries.keys() : []),
      );
      linkAt.failHere(`names the service "${link.service}", which ${link.file ?? 'this file'} does not have`, hint);
    } else if (chain.includes(step)) {
      linkAt.failHere('goes round in a circle', `Break the chain ${[...chain, step].join(' > ')}.`);
    } else if (chain.length > MAX_CHAIN) {
      linkAt.failHere(`goes more than ${MAX_CHAIN} services deep`);
    } else {
      // A base is often disabled just so that it serves as a base only.
      const { 'x-enabled': _, ...base } = read(baseFile, baseNode, [...chain, step]) ?? {};
      payForMerge(base, own, linkAt);
      return inherit(serviceDefinition, base, own, node);
    }
    return own;
  }

  const node = childOf(servicesOf(home), name);
  return node && read(home, node, [label(home, name)]);
}

const label = (file: ComposeFile, service: string) => (file.path ? `${service} of ${file.path}` : service);
