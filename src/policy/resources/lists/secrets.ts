// Environments, secrets, and the organization's variables and webhooks.
export const SECRETS = [] as const;
