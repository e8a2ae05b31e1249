import type { Guide } from '../help.ts';

export const guide: Guide = {
  Deploy: [
    'install . --upgrade --atomic',
    'install registry.example.com/team/shop:1.2 -o kubernetes -n shop --wait',
    'diff shop .',
    'upgrade shop --set replicas=3 --atomic',
    'rollback shop --wait',
    'uninstall shop --volumes',
  ],
  Operate: [
    'list',
    'status shop --exit-code',
    'logs shop web --follow',
    'exec shop db -- psql -U postgres',
    'restart shop web',
    'history shop',
    'outputs shop',
    'invoke shop --action backup',
    'store use cluster',
    'store move shop --to cluster',
    'store key',
  ],
  Package: [
    'init shop',
    'validate shop --orchestrator kubernetes --strict',
    'render shop --set port=8080',
    'inspect shop',
    'build --image-prefix registry.example.com/team',
    'bundle shop --tag shop:1.2',
    'helm shop',
    'split shop',
    'merge shop',
  ],
  Share: [
    'push shop --tag registry.example.com/team/shop:1.2',
    'pull registry.example.com/team/shop:1.2',
    'fork registry.example.com/team/shop:1.2 myshop',
    'save shop --output shop.tgz',
    'load shop.tgz',
  ],
  'This tool': ['completion bash', 'version'],
};
