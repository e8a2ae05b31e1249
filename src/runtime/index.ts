export { bundlePackage } from './bundle.ts';
export { openHost } from './host.ts';
export { install } from './install.ts';
export { list } from './list.ts';
export { status } from './status.ts';
export { uninstall } from './uninstall.ts';
export { upgrade } from './upgrade.ts';
