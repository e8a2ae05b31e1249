export const PROPAGATIONS = ['private', 'rprivate', 'shared', 'rshared', 'slave', 'rslave'] as const;
const CONSISTENCIES = ['consistent', 'cached', 'delegated'];
const OPTIONS = ['ro', 'rw', 'z', 'Z', 'nocopy', ...CONSISTENCIES, ...PROPAGATIONS];

type VolumeSpec = {
  type: 'bind' | 'volume';
  source?: string;
  target: string;
  read_only?: boolean;
  consistency?: string;
  bind?: { propagation?: (typeof PROPAGATIONS)[number]; selinux?: 'z' | 'Z' };
  volume?: { nocopy: boolean };
};

/** A path may start with a Windows drive, whose colon separates nothing. */
const PATH = String.raw`(?:[A-Za-z]:(?=[\\/]))?[^:]+`;
const SPEC = new RegExp(`^(${PATH})(?::(${PATH})(?::([^:]+))?)?$`);

/** Reads `[source:]target[:options]`. A source that looks like a path makes it a bind mount. */
export function parseVolumeSpec(text: string): VolumeSpec | { expected: string } {
  // `v:/data` is the volume `v`: a drive alone, with forward slashes, is no place in a container.
  const [, source, target, options] = /^([A-Za-z]):(\/[^:]*)(?::([\w,]+))?$/.exec(text) ?? SPEC.exec(text) ?? [];
  if (!source) return { expected: 'a mount such as "data:/var/lib/data" or "./site:/srv:ro"' };
  if (!target) return { type: 'volume', target: source };
  if (OPTIONS.includes(target)) return { expected: 'a mount with a source and a target before its options' };

  const spec: VolumeSpec = { type: /^([./~\\]|[A-Za-z]:)/.test(source) ? 'bind' : 'volume', source, target };
  for (const option of options?.split(',') ?? []) {
    const propagation = PROPAGATIONS.find((name) => name === option);
    if (propagation) spec.bind = { ...spec.bind, propagation };
    else if (option === 'z' || option === 'Z') spec.bind = { ...spec.bind, selinux: option };
    else if (option === 'ro') spec.read_only = true;
    else if (option === 'rw') delete spec.read_only;
    else if (option === 'nocopy') spec.volume = { nocopy: true };
    else if (CONSISTENCIES.includes(option)) spec.consistency = option;
    else return { expected: `a mount whose options are among ${OPTIONS.join(', ')}` };
  }
  return spec;
}
