import { isOwnerName, isRepoName } from "../../github/repo.ts";
import { UsageError } from "../../ui/errors.ts";

export interface PullAddress {
  owner: string;
  repo: string;
  number: number;
}

/** Takes a URL as it is copied from any tab of a pull request. A URL cannot choose the host that gets the token. */
export function parsePullUrl(text: string, webUrl: string): PullAddress {
  const url = URL.parse(text.includes("://") ? text.trim() : `https://${text.trim()}`);
  const [, owner = "", repo = "", number] =
    /^\/([^/]+)\/([^/]+)\/pull\/([1-9]\d{0,8})(?:\/|$)/.exec(url?.pathname ?? "") ?? [];
  if (!url || !number || !isOwnerName(owner) || !isRepoName(repo)) {
    throw new UsageError(`"${text}" is not the URL of a pull request`, `Write it like ${webUrl}/OWNER/REPO/pull/123.`);
  }
  const { host } = new URL(webUrl);
  if (url.host.replace(/^www\./, "") !== host) {
    throw new UsageError(`${text} is not on ${host}`, `To work on that host, set GH_HOST=${url.host}.`);
  }
  return { owner, repo, number: Number(number) };
}
