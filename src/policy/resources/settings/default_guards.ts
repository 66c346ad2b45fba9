// Whether a change of the default branch leaves protection behind.
import { compileGlob } from "../../../config/pattern.ts";
import { type Connection, nodesOf } from "../../../github/batch.ts";
import type { Sections } from "../../../github/sections.ts";
import { readFailure } from "../../model/change.ts";
import type { RepoReading } from "../../read/context.ts";
import { covers, type RefPatterns } from "../../ref_patterns.ts";

interface Guards {
  name: string;
  branchProtectionRule: { pattern: string } | null;
  rules: Connection<{ repositoryRuleset: { conditions: { refName: RefPatterns | null } } | null }> | null;
}

export function addDefaultGuards(sections: Sections, { repo, needs: { branch }, current }: RepoReading): void {
  if (!branch || branch === repo.defaultBranch) return;
  sections.add({
    repo,
    fields: () =>
      `guards: defaultBranchRef { name branchProtectionRule { pattern }
        rules(first: 100) { nodes { repositoryRuleset { conditions { refName { include exclude } } } } } }`,
    take(data: { guards: Guards | null } | undefined, error = "", refused) {
      if (refused.length > 0 && current.settings.default_branch) {
        current.gaps.push(readFailure("the default branch's protection", error));
      }
      current.leavesProtection = !data || (!!data.guards && !follows(data.guards, branch, !current.hasWantedBranch));
    },
  });
}

function follows({ name, branchProtectionRule: classic, rules }: Guards, next: string, isRename: boolean): boolean {
  const names = isRename ? [next] : [name, next];
  // GitHub renames a classic rule that has the branch's very name.
  return (!classic || (isRename && classic.pattern === name) || compileGlob(classic.pattern)(next)) &&
    nodesOf(rules).every(({ repositoryRuleset }) => {
      const refs = repositoryRuleset?.conditions.refName;
      return refs && names.every((one) => covers(refs, `refs/heads/${one}`, next));
    });
}
