// The settings that have a REST route of their own.
import { GitHubError, PermissionError } from "../../../github/errors.ts";
import { ORGANIZATION, REPO, type RepoAddress } from "../../../github/repo.ts";
import { unavailable } from "../../model/change.ts";
import { anyFields, type Fields } from "../../model/json.ts";
import type { Current } from "../../model/state.ts";
import { orReadFailure, type PolicyContext } from "../../read/context.ts";
import { ACTIONS_OFF, isServerNotFound, NOT_ON_SERVER } from "../../read/server.ts";
import { readSelectedRepos } from "./selected_repos.ts";
import { lacksSetting } from "./server_limits.ts";
import { applies, SELECTED_REPOS, selectorOf, SETTINGS } from "./table.ts";

/** Of a repo, or without one of the organization. In the table's order: whether one applies depends on those before. */
export async function readPathSettings(
  policyContext: PolicyContext,
  repo: RepoAddress | undefined,
  wanted: string[],
  current: Current,
): Promise<void> {
  const { github, rest, owner } = policyContext;
  const [base, at] = repo ? [REPO, { owner: repo.owner, repo: repo.name }] : [ORGANIZATION, { org: owner.name }];
  const gapOf = (name: string) => current.gaps.find(({ what }) => what === name);
  const isOpen = (name: string): boolean => current.settings[name] === undefined && !gapOf(name);
  const names = Object.keys(SETTINGS).filter((name) =>
    wanted.includes(name) && SETTINGS[name]!.path && !SETTINGS[name]!.field && isOpen(name)
  );
  for (const [path, here] of Map.groupBy(names, (name) => SETTINGS[name]!.path!)) {
    const first = here[0]!;
    // Without a gap of their own, these would be planned as what a change of their selector brings into being.
    const inherited = gapOf(selectorOf(first) ?? "");
    if (inherited) current.gaps.push(...here.map((what) => ({ ...inherited, what })));
    if (!here.some((name) => applies(name, current.settings))) continue;
    await orReadFailure(current.gaps, here, async () => {
      if (first === SELECTED_REPOS) {
        current.settings[first] = await readSelectedRepos(policyContext);
        return;
      }
      let reason = NOT_ON_SERVER;
      const answer = await rest.get(base + path, at, anyFields).catch(
        (error): Fields => {
          // Any route that the token may not see answers 404 too.
          if (!current.isAdmin || !(error instanceof GitHubError) || error.status !== 404) throw error;
          if (error instanceof PermissionError) throw error;
          const isLacking = !!github.serverVersion && lacksSetting(github.serverVersion, first);
          if (first.startsWith("actions.") && !isLacking && isServerNotFound(github, error)) reason = ACTIONS_OFF;
          // Most switches answer 404 when they are off, like a route that does not exist.
          const isOff = !SETTINGS[first]!.key && !isLacking && first !== "private_vulnerability_reporting";
          return isOff ? { enabled: false } : {};
        },
      );
      for (const name of here) current.settings[name] = answer[SETTINGS[name]!.key ?? "enabled"];
      for (const name of here.filter((name) => isOpen(name) && applies(name, current.settings))) {
        current.gaps.push(unavailable(name, reason));
      }
    });
  }
}
