// What an installer reports as JSON. An old bundle keeps its installer, so these shapes may only gain optional fields.
import * as v from 'valibot';

/** What a deploy would do to one object of the cluster. Secrets are masked in it, as in the printed plan. */
export interface PlannedChange {
  readonly verb: 'create' | 'update' | 'replace' | 'remove';
  readonly kind: string;
  readonly name: string;
  /** What it means for what is running, such as "restarts its tasks". */
  readonly effect?: string;
  readonly fields: readonly FieldChange[];
}

/** Its values are written as the printed plan has them. A file's content, or a removed value that may be secret, is left out. */
export interface FieldChange {
  readonly verb: 'add' | 'change' | 'remove';
  /** Such as `image` or `environment.PORT`. */
  readonly path: string;
  readonly before?: string;
  readonly after?: string;
}

export interface Readiness {
  readonly status: 'Ready' | 'Pending' | 'Failed';
  readonly message?: string;
}

/** The shape that CNAB gives to a status. In a bundle made from a package, each service is a component. */
export interface StatusReport extends Readiness {
  readonly components: Readonly<Record<string, ComponentStatus>>;
}

/** The installer of a package gives more than CNAB asks for. */
export interface ComponentStatus extends Readiness {
  readonly running?: number;
  readonly desired?: number;
  readonly image?: string;
  readonly ports?: readonly {
    readonly address?: string;
    readonly published: number;
    readonly target: number;
    readonly protocol: string;
  }[];
}

/** An image by its content: its digest in a registry, or else its ID on the engine. It has neither if it is not known. */
export interface ImageIdentity {
  readonly digest?: string;
  readonly id?: string;
}

/** By the key of the service. */
export type ServiceImages = Readonly<Record<string, ImageIdentity>>;

/** What an install or an upgrade has deployed. */
export interface Receipt {
  /** The live objects carry it too. */
  readonly installationId: string;
  readonly images: ServiceImages;
  /** A service was failing before this action had changed anything. */
  readonly foundFailing?: boolean;
}

const [text, number] = [v.optional(v.string()), v.optional(v.number())];

export const changesSchema: v.GenericSchema<unknown, PlannedChange[]> = v.array(
  v.object({
    verb: v.picklist(['create', 'update', 'replace', 'remove']),
    kind: v.string(),
    name: v.string(),
    effect: text,
    fields: v.array(
      v.object({ verb: v.picklist(['add', 'change', 'remove']), path: v.string(), before: text, after: text }),
    ),
  }),
);

const digest = v.optional(v.pipe(v.string(), v.regex(/^[a-z0-9]+:[0-9a-f]{32,}$/)));

export const serviceImagesSchema: v.GenericSchema<ServiceImages> = v.record(
  v.string(),
  v.object({ digest, id: digest }),
);

export const receiptSchema: v.GenericSchema<unknown, Receipt> = v.object({
  installationId: v.string(),
  images: serviceImagesSchema,
  foundFailing: v.optional(v.boolean()),
});

const readiness = { status: v.picklist(['Ready', 'Pending', 'Failed']), message: text };
const port = v.object({ address: text, published: v.number(), target: v.number(), protocol: v.string() });
const component = v.looseObject({
  ...readiness,
  running: number,
  desired: number,
  image: text,
  ports: v.optional(v.array(port)),
});

export const statusSchema: v.GenericSchema<unknown, StatusReport> = v.looseObject({
  ...readiness,
  components: v.optional(v.record(v.string(), component), {}),
});
