export const README_FILE = 'README.md';

export const readmeOf = (
  project: string,
  services: readonly { name: string; serviceId: string }[],
): string => `# ${project}

| Service | Template |
| ------- | -------- |
${services.map(({ name, serviceId }) => `| [${name}](${encodeURIComponent(name)}/) | ${serviceId} |`).join('\n')}

Run it on this machine:

\`\`\`sh
docker compose up --build
\`\`\`

Deploy it to Swarm, the first time and after each edit. For Kubernetes, add \`-o kubernetes --image-prefix REGISTRY/PATH\`.

\`\`\`sh
docker-app install . --upgrade --atomic
\`\`\`

\`docker-app inspect .\` lists the variables, such as ports and replicas. Set one in \`.env\`, or with \`--set\`.

Git ignores the passwords in the services' folders. Keep a copy of them: a database's data needs the password that it was
made with.

\`docker-template add\` adds a service, and \`docker-template update\` merges the templates' later changes with your edits.
Both need \`.docker-template.yaml\`, so commit it.
`;
