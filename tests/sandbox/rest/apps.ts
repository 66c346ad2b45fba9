import { Buffer } from "node:buffer";
import { verify } from "node:crypto";
import { type App, canSee } from "../state.ts";
import { ABRIDGED, type Call, failure, notFound, paged, type Routes } from "./route.ts";
import { LONG_AGO, repoShape } from "./shapes.ts";

/** The App that signed the request's JSON Web Token, if the token is sound and lasts ten minutes at most. */
function signer({ state, bearer = "" }: Call): App | undefined {
  const [header, payload, signature] = bearer.split(".");
  if (!signature) return undefined;
  const { iss, exp } = JSON.parse(Buffer.from(payload, "base64url").toString());
  const app = state.apps.find(({ id }) => String(id) === String(iss));
  const remaining = exp - Date.now() / 1000;
  const isSigned = app &&
    verify("sha256", Buffer.from(`${header}.${payload}`), app.publicKey, Buffer.from(signature, "base64url"));
  return isSigned && remaining > 0 && remaining <= 600 ? app : undefined;
}

const badJwt = () => failure(401, "A JSON web token could not be decoded");

function installation(call: Call, login: string): Response {
  const [app, account] = [signer(call), call.state.account(login)];
  if (!app) return badJwt();
  if (!account || !app.installedOn.includes(account.login)) return notFound();
  const api = `${call.origin}/api/v3`;
  return Response.json({
    id: account.id,
    // The description asks for a user and an enterprise at once here, which no account is.
    account: null,
    app_id: app.id,
    app_slug: "sandbox-app",
    target_id: account.id,
    target_type: account.type,
    repository_selection: "all",
    access_tokens_url: `${api}/app/installations/${account.id}/access_tokens`,
    repositories_url: `${api}/installation/repositories`,
    html_url: `${call.origin}/settings/installations/${account.id}`,
    permissions: { contents: "read", metadata: "read" },
    events: [],
    single_file_name: null,
    suspended_by: null,
    suspended_at: null,
    created_at: LONG_AGO,
    updated_at: LONG_AGO,
  });
}

export const appRoutes: Routes = {
  "GET /orgs/{org}/installation": (call) =>
    call.state.account(call.params.org)?.type === "User" ? notFound() : installation(call, call.params.org),
  "GET /users/{username}/installation": (call) => installation(call, call.params.username),

  "POST /app/installations/{installation_id}/access_tokens"(call) {
    const app = signer(call);
    if (!app) return badJwt();
    const account = call.state.accounts.find(({ id }) => String(id) === call.params.installation_id);
    if (!account || !app.installedOn.includes(account.login)) return notFound();
    const expiresAt = Date.now() + app.tokenLifetimeMs;
    const token = call.state.issueToken({ owners: [account.login], expiresAt, permissions: app.permissions });
    // The description lacks these.
    const undescribed = ["actions_variables", "organization_actions_variables", "organization_dependabot_secrets"];
    return Response.json({
      token,
      expires_at: new Date(expiresAt).toISOString().replace(/\.\d+/, ""),
      permissions: app.permissions && { ...app.permissions, metadata: "read" },
    }, { status: 201, headers: undescribed.some((name) => app.permissions?.[name]) ? ABRIDGED : {} });
  },

  "GET /installation/repositories"(call) {
    if (!call.grant || call.grant.user) return failure(403, "You must authenticate with an installation access token");
    const repos = call.state.repos.filter((repo) =>
      call.grant!.owners.includes(repo.owner) && canSee(call.grant, repo)
    );
    return paged(call.url, repos, (page) => ({
      total_count: repos.length,
      repository_selection: call.grant!.only ? "selected" : "all",
      repositories: page.map((repo) => repoShape(call, repo)),
    }));
  },
};
