import { failure, type Routes } from "./route.ts";

export const metaRoutes: Routes = {
  "GET /meta": () => Response.json({ verifiable_password_authentication: false }),

  "GET /rate_limit"({ state, grant }) {
    if (state.quotaLeft === undefined) return failure(404, "Rate limiting is not enabled.");
    const reset = Math.floor(Date.now() / 1000) + 1770;
    const quota = (limit: number) => {
      const remaining = Math.min(limit, state.quotaLeft!);
      return { limit, remaining, used: limit - remaining, reset };
    };
    const core = quota(grant ? 5000 : 60);
    return Response.json({ resources: { core, search: quota(30), graphql: quota(grant ? 5000 : 0) }, rate: core });
  },
};
