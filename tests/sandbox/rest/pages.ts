// A site is `repo.pages`. A domain has a certificate only once a test has put it in `repo.certifiedDomains`.
import { onRepo } from "./guards.ts";
import { failure, invalid, noContent, notFound, type Routes } from "./route.ts";

const SITE = "/repos/{owner}/{repo}/pages";
const NEW_SITE = { build_type: "legacy", cname: null, https_enforced: true, public: true };

function shape({ origin }, repo) {
  const url = `${origin}/api/v3/repos/${repo.fullName}/pages`;
  // A site that a workflow builds still shows a source.
  const source = { branch: repo.defaultBranch, path: "/" };
  return { url, status: "built", custom_404: false, ...NEW_SITE, source, ...repo.pages };
}

function refusalOfSource(repo, { build_type, source }): Response | undefined {
  if (!source || build_type === "workflow" || repo.tip(source.branch)) return undefined;
  return invalid("Page", `The ${source.branch} branch must exist before GitHub Pages can be built.`);
}

const mayBePrivate = (repo, account) => repo.visibility !== "public" && account.plan === "enterprise";

export const pagesRoutes: Routes = {
  [`GET ${SITE}`]: onRepo((repo, call) => repo.pages ? Response.json(shape(call, repo)) : notFound(), { open: true }),

  [`POST ${SITE}`]: onRepo((repo, call) => {
    const { body, account } = call;
    if (repo.pages) return failure(409, "GitHub Pages is already enabled.");
    if (repo.visibility !== "public" && account.plan === "free") {
      return failure(422, "Your current plan does not support GitHub Pages for this repository.");
    }
    if (!body.source && body.build_type !== "workflow") return invalid("Page", "A source is required.");
    const refusal = refusalOfSource(repo, body);
    if (refusal) return refusal;
    const source = body.source && { path: "/", ...body.source };
    repo.pages = { ...NEW_SITE, ...body, ...source && { source }, public: !mayBePrivate(repo, account) };
    return Response.json(shape(call, repo), { status: 201 });
  }),

  [`PUT ${SITE}`]: onRepo((repo, { body, account, state }) => {
    if (!repo.pages) return notFound();
    const have = { ...NEW_SITE, ...repo.pages };
    const next = { ...have, ...body };
    if (body.public === false && !mayBePrivate(repo, account)) {
      return failure(400, "Private pages is not enabled for this repository. All Pages will be public.");
    }
    if (body.cname && state.repos.some((other) => other !== repo && other.pages?.cname === body.cname)) {
      return failure(400, `The custom domain \`${body.cname}\` is already taken.`);
    }
    const isNewDomain = !!next.cname && next.cname !== have.cname;
    if (body.https_enforced && next.cname && (isNewDomain || !repo.certifiedDomains.includes(next.cname))) {
      return failure(404, "The certificate does not exist yet");
    }
    if (isNewDomain) next.https_enforced = false;
    return refusalOfSource(repo, { ...next, source: body.source }) ?? (repo.pages = next, noContent());
  }),

  [`DELETE ${SITE}`]: onRepo((repo) => repo.pages ? (repo.pages = undefined, noContent()) : notFound()),
};
