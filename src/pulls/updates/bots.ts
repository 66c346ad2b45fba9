import { equalsIgnoringCase } from "../../ui/text.ts";
import type { PullDetail } from "../pull.ts";

export type DependencyBot = "Dependabot" | "Renovate";

export const RENOVATE_CHECKBOX = /- \[([ xX])\] <!-- rebase-check -->/;

/** Renovate often runs under an account of the organization's own, so its marks in the text count too. */
export function dependencyBot({ author, body }: Pick<PullDetail, "author" | "body">): DependencyBot | undefined {
  if (author === "dependabot[bot]") return "Dependabot";
  const isRenovate = /^renovate(\[bot\]|-bot)$/.test(author) || RENOVATE_CHECKBOX.test(body) ||
    body.includes("<!--renovate-debug:");
  return isRenovate ? "Renovate" : undefined;
}

export function isBot(login: string): boolean {
  return login.endsWith("[bot]");
}

/** Whether someone other than its author may have a commit in it. */
export function hasOthersCommits({ author, commits, commitCount }: PullDetail): boolean {
  const bare = (login: string): string => login.replace(/\[bot\]$/, "");
  return commitCount > commits.length ||
    commits.flatMap((commit) => [commit.author, commit.committer]).some((login) =>
      !equalsIgnoringCase(bare(login ?? ""), bare(author))
    );
}
