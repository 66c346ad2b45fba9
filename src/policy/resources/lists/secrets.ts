// Environments, secrets, and the organization's variables and webhooks.
import { environmentSecrets } from "../environment_secrets.ts";
import { environmentVariables } from "../environment_variables.ts";
import { environments } from "../environments.ts";
import { orgDependabotSecrets, orgSecrets } from "../org_secrets.ts";
import { orgVariables } from "../org_variables.ts";
import { orgWebhooks } from "../org_webhooks.ts";
import { dependabotSecrets, secrets } from "../secrets.ts";

export const SECRETS = [
  orgWebhooks,
  orgVariables,
  orgSecrets,
  orgDependabotSecrets,
  secrets,
  dependabotSecrets,
  environments,
  environmentVariables,
  environmentSecrets,
] as const;
