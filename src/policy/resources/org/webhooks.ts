import { need } from "../../../github/permissions.ts";
import type { Collection } from "../collection/collection.ts";
import { webhooks } from "../webhooks.ts";
import { webhookFaults } from "../webhooks/faults.ts";

export const orgWebhooks = {
  ...webhooks,
  key: "org_webhooks",
  orgKey: "webhooks",
  permissions: {
    plan: need({ organization_hooks: "read" }, "admin:org_hook"),
    apply: need({ organization_hooks: "write" }, "admin:org_hook"),
  },
  isCore: false,
  manual:
    "As a repo's `webhooks`, and also with events such as `organization` and `team`. GitHub shows an OAuth app, such as gh, only the hooks that it made, and hides those from other tokens.",
  // The names at the top of a policy serve both.
  definition: undefined,
  faults: (declared: Parameters<typeof webhookFaults>[0]) => webhookFaults(declared, true),
  cost: undefined,
} as const satisfies Partial<Record<keyof Collection, unknown>>;
