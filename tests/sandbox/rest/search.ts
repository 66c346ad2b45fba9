import { canSee } from "../state.ts";
import { ABRIDGED, failure, paged, type Routes } from "./route.ts";

export const searchRoutes: Routes = {
  // Of the query it knows one term, and the owner.
  "GET /search/code"({ state, grant, url }) {
    if (!grant) return failure(401, "Requires authentication");
    const [, term, owner] = /^(.*) (?:org|user):(\S+)$/.exec(url.searchParams.get("q"))!;
    const found = state.repos.filter((repo) => repo.owner === owner && canSee(grant, repo)).flatMap((repo) =>
      Object.entries(repo.files()).filter(([, text]) => text.includes(term)).map(([path]) => ({
        path,
        repository: { id: repo.id },
      }))
    );
    const response = paged(
      url,
      found.slice(0, 1000),
      (items) => ({ total_count: found.length, incomplete_results: false, items }),
    );
    Object.entries(ABRIDGED).forEach(([name, value]) => response.headers.set(name, value));
    return response;
  },
};
