// GitHub makes a site from its build alone, and enforces HTTPS only for a domain that it knows already.
import { type GitHub, parseAnswer, REPEATABLE } from "../../../github/client.ts";
import { GitHubError } from "../../../github/errors.ts";
import type { Repo } from "../../../github/repo.ts";
import { UserError } from "../../../ui/errors.ts";
import type { Change } from "../../model/change.ts";
import { pick } from "../../model/json.ts";
import { addressOfRepo, changedFields } from "../collection/items.ts";
import type { ApiRequest } from "../resource.ts";
import { answer, ROUTE, type Site, siteFrom } from "./site.ts";

/** In this order, each in a request of its own, so that a refusal of one keeps those before it. */
const LATER_KEYS = ["public", "cname", "https_enforced"];

export function siteRequest({ action, live, after }: Change<Site, Site>): Omit<ApiRequest, "changes"> {
  if (!after) return { route: `DELETE ${ROUTE}` };
  const settle = (github: GitHub, repo: Repo) => setTheRest(github, repo, after, action === "add");
  if (!live) return { route: `POST ${ROUTE}`, body: pick(after, ["build_type", "source"]), settle };
  const { https_enforced, ...others } = after;
  return "cname" in after && https_enforced !== undefined
    ? { route: `PUT ${ROUTE}`, body: others, settle }
    : { route: `PUT ${ROUTE}`, body: withDomain(after, live.value) };
}

/** So that no write can be taken to mean that the domain is to go. */
function withDomain(body: Site, { cname }: Site): Site {
  return { ...cname && { cname }, ...body };
}

async function setTheRest(github: GitHub, repo: Repo, want: Site, isNew: boolean): Promise<void> {
  const at = addressOfRepo(repo);
  for (const key of LATER_KEYS.filter((key) => key in want)) {
    try {
      const have = siteFrom(parseAnswer(answer, (await github.get(ROUTE, at)).data));
      const { after } = changedFields(pick(want, [key]), have) ?? {};
      if (after) await github.write(`PUT ${ROUTE}`, { ...at, data: withDomain(after, have) }, REPEATABLE);
    } catch (error) {
      if (!(error instanceof GitHubError)) throw error;
      if (isNew && key === "public" && !want.public) {
        await github.write(`DELETE ${ROUTE}`, at, REPEATABLE);
        throw new GitHubError(
          `it was deleted again, since it could not be made private: ${error.message}`,
          error.hint,
          error.status,
        );
      }
      // No GitHubError, since that would take what was written out of the record for `undo`.
      throw /certificate/i.test(error.message)
        ? new UserError(
          `${key} is not set yet: the domain has no certificate`,
          "GitHub can take a day. Apply again then.",
        )
        : new UserError(`${key} was not set: ${error.message}`, error.hint);
    }
  }
}
