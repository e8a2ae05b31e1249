/** On an installer's container: the ID of its action's claim, whether or not that is recorded. */
export const CLAIM_LABEL = 'io.stowage.claim';

/** On an installer's container: the name of the installation that it acts on. */
export const INSTALLATION_LABEL = 'io.stowage.installation';
