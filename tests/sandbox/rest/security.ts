import { onRepo } from "./guards.ts";
import { failure, noContent, notFound, type Routes } from "./route.ts";

/** A feature that is turned on by PUT and off by DELETE. */
function feature(path: string, key: string, read, refusal = (_repo, _isOn, _account) => undefined): Routes {
  const turn = (isOn: boolean) =>
    onRepo((repo, { account }) => {
      const refused = refusal(repo, isOn, account);
      if (refused) return refused;
      repo.settings[key] = isOn;
      if (key === "vulnerability_alerts" && !isOn) repo.settings.automated_security_fixes = false;
      return noContent();
    });
  const route = `/repos/{owner}/{repo}/${path}`;
  return {
    [`GET ${route}`]: onRepo((repo, { account }) => read(repo.settings[key], repo, account)),
    [`PUT ${route}`]: turn(true),
    [`DELETE ${route}`]: turn(false),
  };
}

const publicOnly = (repo) => repo.visibility === "public" ? undefined : failure(422, "Repository must be public.");
const isEnforced = (account) => account.enforces.includes("release_immutability");

export const securityRoutes: Routes = {
  ...feature(
    "vulnerability-alerts",
    "vulnerability_alerts",
    (isOn) => isOn ? noContent() : failure(404, "Vulnerability alerts are disabled."),
  ),
  // "Off" has two spellings here.
  ...feature(
    "automated-security-fixes",
    "automated_security_fixes",
    (enabled, { settings }) =>
      enabled || settings.vulnerability_alerts ? Response.json({ enabled, paused: false }) : notFound(),
    ({ settings }, isOn) =>
      isOn && !settings.vulnerability_alerts
        ? failure(422, "Vulnerability alerts must be enabled to configure automated security fixes.")
        : undefined,
  ),
  ...feature(
    "private-vulnerability-reporting",
    "private_vulnerability_reporting",
    (enabled, repo) => publicOnly(repo) ?? Response.json({ enabled }),
    publicOnly,
  ),
  ...feature(
    "immutable-releases",
    "release_immutability",
    (isOn, _, account) =>
      isOn || isEnforced(account)
        ? Response.json({ enabled: true, enforced_by_owner: isEnforced(account) })
        : notFound(),
    (_, __, account) => isEnforced(account) ? failure(409, "Immutable releases are enforced by the owner.") : undefined,
  ),
};
