import * as z from "zod";
import type { Fleet } from "../fleet/fleet.ts";
import { PAGE_SIZE, parseAnswer } from "../github/client.ts";
import { UserError } from "../ui/errors.ts";

export const MAX_REPOS_SEARCHED = 4000;
const MAX_RESULTS = 1000;

const answer = z.object({
  total_count: z.number(),
  incomplete_results: z.boolean(),
  items: z.array(z.object({ repository: z.object({ id: z.number() }) })),
});

/** The ids of the repos in which code search finds something. A list that may lack some is an error. */
export async function searchCode({ github, owner }: Fleet, query: string): Promise<Set<number>> {
  github.requireLogin();
  github.context.ui.note(
    "GitHub's search ignores punctuation, and leaves out most forks and repos that were idle for a year.",
  );
  const q = `${query} ${owner.kind === "user" ? "user" : "org"}:${owner.name}`;
  const ids = new Set<number>();
  for (let page = 1;; page++) {
    const found = parseAnswer(answer, (await github.get("/search/code", { q, per_page: PAGE_SIZE, page })).data);
    if (found.incomplete_results || found.total_count > MAX_RESULTS) {
      throw new UserError(
        found.incomplete_results
          ? "GitHub did not finish the search"
          : `the search finds ${found.total_count} files, and GitHub shows only ${MAX_RESULTS}`,
        "Narrow it, as with filename: or path:.",
      );
    }
    for (const { repository } of found.items) ids.add(repository.id);
    if (page * PAGE_SIZE >= found.total_count) return ids;
  }
}
