// What a plan needs to know of a repo's branches and files. On a private repo it takes the Contents permission.
import type { Sections } from "../../../github/sections.ts";
import { readFailure } from "../../model/change.ts";
import type { RepoReading } from "../../read/context.ts";

interface Branches {
  isEmpty: boolean;
  defaultBranchRef: { name: string } | null;
  wanted?: { name: string } | null;
}

export function addBranches(sections: Sections, { repo, needs, current }: RepoReading): void {
  const wantsDefault = needs.settings.includes("default_branch");
  if (!wantsDefault && !needs.source) return;
  sections.add({
    repo,
    fields: (variable) =>
      `isEmpty defaultBranchRef { name } ${
        needs.branch ? `wanted: ref(qualifiedName: ${variable("String!", `refs/heads/${needs.branch}`)}) { name }` : ""
      }`,
    take(data: Branches | undefined, error = "", refused) {
      if (!current.isRead) return;
      if (data) {
        Object.assign(current, { isEmpty: data.isEmpty, hasWantedBranch: !!data.wanted });
        if (data.defaultBranchRef && wantsDefault) current.settings.default_branch = data.defaultBranchRef.name;
        return;
      }
      if (needs.source) current.gaps.push(readFailure("source", error));
      if (!wantsDefault) return;
      // The listing has the name, which is enough as long as it is to stay.
      if (refused.length > 0 && (needs.branch ?? repo.defaultBranch) === repo.defaultBranch) {
        current.settings.default_branch = repo.defaultBranch;
      } else current.gaps.push(readFailure("default_branch", error));
    },
  });
}
