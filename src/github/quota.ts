// Compares what a run will ask of GitHub with the quota that is left.
import type { Context } from "../ui/context.ts";
import { UserError } from "../ui/errors.ts";
import { readTokenInfo } from "./account.ts";
import type { GitHub } from "./client.ts";
import { GitHubError } from "./errors.ts";
import { MAX_WAIT_MS, minutesUntil } from "./rate_limits.ts";

export interface Estimate {
  /** REST requests. */
  core?: number;
  /** GraphQL's points: one for a request, or for each hundred lists in it. */
  graphql?: number;
  /** Set where writes pace the run. What comes after the quota's renewal takes nothing from this one. */
  durationMs?: number;
}

const UNITS = { core: "REST requests", graphql: "GraphQL points" } as const;
/** For less than this, the quota is not asked for. One that an earlier answer gave is still compared. */
const LONG_RUN = 100;
const HOUR_MS = 3_600_000;

/** For a run whose first part is worth having. */
export async function warnOfQuota(github: GitHub, estimate: Estimate): Promise<void> {
  const found = await shortfall(github, estimate);
  if (found) announce(found.message, github.context);
}

function announce(message: string, { ui, waitsForQuota }: Context): void {
  if (waitsForQuota) ui.note(`It will wait for more quota: ${message}.`);
  else ui.warn(`it may stop part way: ${message}. With --wait-for-quota it waits, and carries on.`);
}

/** The same for a run of that many REST writes, at the usual pace. */
export function warnOfQuotaForWrites(github: GitHub, count: number): Promise<void> {
  return warnOfQuota(github, { core: count, durationMs: count * github.writeGapMs });
}

/** Whether the run gets through, if need be after a wait. */
export async function hasQuota(github: GitHub, estimate: Estimate): Promise<boolean> {
  const found = await shortfall(github, estimate);
  return !found || found.isBrief || !!github.context.waitsForQuota;
}

/** For a run that would use up the quota, and have nothing to show. `less` says how to ask for less. */
export async function requireQuota(github: GitHub, estimate: Estimate, less: string): Promise<void> {
  const found = await shortfall(github, estimate);
  if (!found) return;
  if (github.context.waitsForQuota || found.isBrief) return announce(found.message, github.context);
  throw new UserError(
    `nothing was written, because of GitHub's rate limit: ${found.message}`,
    `Pass --wait-for-quota, run again later, or ${less}.`,
  );
}

/** `isBrief`: one short wait, which is made without being asked for, will do. */
async function shortfall(
  github: GitHub,
  estimate: Estimate,
): Promise<{ message: string; isBrief: boolean } | undefined> {
  const apis = ["core", "graphql"] as const;
  if (apis.some((api) => (estimate[api] ?? 0) >= LONG_RUN && !github.limits.left(api))) {
    // The run's own requests meet the same fault, and report it.
    await readTokenInfo(github).catch((error) => error instanceof GitHubError || Promise.reject(error));
  }
  for (const api of apis) {
    const [cost, quota] = [Math.ceil(estimate[api] ?? 0), github.limits.left(api)];
    if (!quota) continue;
    const { remaining, limit, renewsAt } = quota;
    const { durationMs = 0 } = estimate;
    const costWithin = (ms: number): number => cost * Math.min(1, ms / (durationMs || 1));
    const beforeRenewal = costWithin(renewsAt - Date.now());
    const inNextHour = Math.min(cost - Math.min(beforeRenewal, remaining), costWithin(HOUR_MS));
    if (beforeRenewal <= remaining && inNextHour <= limit) continue;
    const later = inNextHour > limit ? `, and then ${limit} an hour` : "";
    const left = `the quota has ${remaining} left for the next ${minutesUntil(renewsAt)}${later}`;
    const isBrief = !later && renewsAt - Date.now() <= MAX_WAIT_MS;
    return { message: `it takes about ${cost} ${UNITS[api]}, and ${left}`, isBrief };
  }
  return undefined;
}
