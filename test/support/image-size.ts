/** The arguments of `docker` that list the sizes of an image's layers. Its `Size` would, on containerd, count each twice. */
export const listLayerSizes = (image) => ['history', '--human=false', '--format', '{{.Size}}', image];

export const totalOf = (sizes) => sizes.split('\n').reduce((sum, bytes) => sum + Number(bytes), 0);
