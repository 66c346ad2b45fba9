import { DOTFILE, findDotfile } from "../../config/dotfile_name.ts";
import { readYamlFile } from "../../config/yaml_file.ts";
import { defaultSettings, readDotfile, type Settings } from "../../fleet/dotfile.ts";
import { type FleetFlags, ownerFromEnvironment, ownerFromFlags } from "../../fleet/fleet.ts";
import { gitFor } from "../../fleet/git_for.ts";
import { Selection } from "../../fleet/selection.ts";
import { TraitReader } from "../../fleet/trait_reader.ts";
import { GitError } from "../../git/errors.ts";
import { Git } from "../../git/git.ts";
import { requireGit } from "../../git/version.ts";
import { type Abilities, abilitiesOf } from "../../github/abilities.ts";
import { type Quota, readTokenInfo, type TokenInfo } from "../../github/account.ts";
import { GitHub } from "../../github/client.ts";
import { GitHubError } from "../../github/errors.ts";
import { currentHost } from "../../github/host.ts";
import type { PartNeed } from "../../github/needs.ts";
import { adviceOn, isKnown, need, usesScopes } from "../../github/permissions.ts";
import { probePermissions } from "../../github/probes.ts";
import type { Owner, Repo } from "../../github/repo.ts";
import { listRepos } from "../../github/repos.ts";
import { isTooOld, OLDEST_SERVER } from "../../github/server_version.ts";
import type { Context } from "../../ui/context.ts";
import { ExitCode, explain } from "../../ui/errors.ts";
import { counted } from "../../ui/text.ts";
import { cloneUrl } from "../fetch/clone.ts";

const NAMES = ["git", "dotfile", "host", "token", "rate limit", "owner", "git access", "commands"] as const;
const GIT_TIMEOUT_S = 30;
const MAX_REPOS_TRIED = 5;
const STYLES = { ok: "green", warning: "yellow", failed: "red", skipped: "gray" } as const;

interface Verdict {
  status: keyof typeof STYLES;
  detail: string;
  remedy?: string;
  /** Of the check of the commands. */
  commands?: Omit<Abilities, "remedy">;
}

type Verdicts = Partial<Record<typeof NAMES[number], Verdict>>;

const ok = (detail: string): Verdict => ({ status: "ok", detail });
const warning = (detail: string, remedy: string): Verdict => ({ status: "warning", detail, remedy });

function failed(error: unknown): Verdict {
  const { message, hint } = explain(error);
  return { status: "failed", detail: message, remedy: hint };
}

export async function doctor(flags: FleetFlags, context: Context, policyParts: PartNeed[]): Promise<ExitCode> {
  const { ui, signal } = context;
  const dotfile = checkDotfile(context);
  const named = ownerFromFlags(flags) ?? dotfile.owner;
  const { owner, verdict } = named ? { owner: named, verdict: undefined } : checkOwnerVariable(context);
  const verdicts: Verdicts = {
    git: await checkGit(context).catch(failed),
    dotfile: dotfile.verdict,
    ...await checkGitHub(owner, dotfile.settings ?? defaultSettings(), context, policyParts),
    ...verdict && { owner: verdict },
  };
  signal.throwIfAborted();

  const skipped: Verdict = { status: "skipped", detail: "needs the checks above" };
  const checks = NAMES.map((name) => ({ name, ...verdicts[name] ?? skipped }));
  for (const { name, status, detail, remedy, commands } of checks) {
    ui.print(["  ", [STYLES[status], `[${status}]`.padEnd(10)], ["bold", name.padEnd(12)], detail]);
    for (const line of [...commands ? commandLines(commands) : [], ...remedy ? [remedy] : []]) {
      ui.print([" ".repeat(24), line]);
    }
  }
  ui.printJson({ checks });
  return checks.some(({ status }) => status === "failed") ? ExitCode.failed : ExitCode.done;
}

async function checkGit(context: Context): Promise<Verdict> {
  return ok(
    await requireGit(
      new Git({ timeoutMs: 1000 * GIT_TIMEOUT_S, credential: () => Promise.resolve(undefined) }, context),
    ),
  );
}

function checkDotfile({ cwd, env }: Context): { verdict: Verdict; owner?: Owner; settings?: Settings } {
  try {
    const path = findDotfile(cwd);
    if (!path) {
      return { verdict: warning(`no ${DOTFILE} in this folder`, "Sync needs one: run `ghorgsync init my-org`.") };
    }
    const warnings: string[] = [];
    const { owner, settings } = readDotfile(readYamlFile(cwd, path), (message) => warnings.push(message), { cwd, env });
    const verdict = warnings.length > 0 ? warning(warnings.join(" "), "Correct or remove it.") : ok(`${path} is valid`);
    return { verdict, owner, settings };
  } catch (error) {
    return { verdict: failed(error) };
  }
}

function checkOwnerVariable({ env }: Context): { verdict?: Verdict; owner?: Owner } {
  try {
    return env.get("GITHUB_ORG")?.trim() ? { owner: ownerFromEnvironment(env) } : {};
  } catch (error) {
    return { verdict: failed(error) };
  }
}

/** A failure is reported for the step that caused it, and the later steps are skipped. */
async function checkGitHub(
  owner: Owner | undefined,
  settings: Settings,
  context: Context,
  policyParts: PartNeed[],
): Promise<Verdicts> {
  let apiUrl: string;
  try {
    apiUrl = currentHost(context.env).apiUrl;
  } catch (error) {
    return { host: failed(error) };
  }
  const host = ok(`${apiUrl} answers`);
  let github: GitHub | undefined;
  try {
    github = await GitHub.connect(owner, context);
    const tokenInfo = await readTokenInfo(github);
    const isExhausted = tokenInfo.quotas?.core.remaining === 0;
    return {
      host: checkServer(github) ?? host,
      token: checkToken(github),
      "rate limit": checkQuotas(tokenInfo),
      ...!isExhausted &&
        await checkOwner(github, owner, settings, policyParts).catch((error) => ({ owner: failed(error) })),
    };
  } catch (error) {
    if (error instanceof GitHubError && (error.status === 401 || error.status === 403)) {
      return { host, token: failed(error) };
    }
    if (github && (error instanceof GitHubError || error instanceof Deno.errors.NotCapable)) {
      return { host: failed(error) };
    }
    return { host: { status: "skipped", detail: `${apiUrl} was not asked` }, token: failed(error) };
  }
}

function checkServer({ host, serverVersion }: GitHub): Verdict | undefined {
  if (!serverVersion) return undefined;
  const detail = `${host.apiUrl} answers; Enterprise Server ${serverVersion}`;
  return isTooOld(serverVersion)
    ? warning(detail, `Some commands may fail before ${OLDEST_SERVER}. Ask its administrator to upgrade it.`)
    : ok(detail);
}

function checkToken({ login, holder }: GitHub): Verdict {
  if (login.kind === "anonymous") {
    return warning("none: public repos only", "Set GITHUB_TOKEN, or run `gh auth login`.");
  }
  if (!holder.scopes) return ok(`from ${login.source}; it has permissions, not scopes`);
  const detail = `from ${login.source}; scopes: ${holder.scopes.join(", ") || "none"}`;
  const advice = adviceOn(need({}), holder);
  return advice ? warning(detail, `Private repos are out of its reach. ${advice}`) : ok(detail);
}

function checkQuotas({ quotas }: TokenInfo): Verdict {
  if (!quotas) return ok("this host has none");
  // Without a token there is no GraphQL quota at all.
  const named = Object.entries({ REST: quotas.core, GraphQL: quotas.graphql }).filter((
    entry,
  ): entry is [string, Quota] => !!entry[1]?.limit);
  const detail = named.map(([api, { remaining, limit }]) => `${api} ${remaining} of ${limit} left`).join("; ");
  const low = named.map(([, quota]) => quota).filter(({ remaining, limit }) => remaining < limit / 10);
  if (low.length === 0) return ok(detail);
  const minutes = Math.max(1, Math.ceil((Math.max(...low.map(({ reset }) => reset)) - Date.now() / 1000) / 60));
  const status = low.some(({ remaining }) => remaining === 0) ? "failed" : "warning";
  return { status, detail, remedy: `It is renewed in ${counted(minutes, "minute")}.` };
}

async function checkOwner(
  github: GitHub,
  owner: Owner | undefined,
  settings: Settings,
  policyParts: PartNeed[],
): Promise<Verdicts> {
  if (!owner) {
    return {
      owner: { status: "skipped", detail: "none is named", remedy: "Pass --org or --user to check one." },
      commands: await checkCommands(github, policyParts),
    };
  }
  const { repos, gaps, unreadable } = await listRepos(github, owner);
  const detail = `${owner.name}: ${counted(repos.length, "repo")} visible`;
  const faults = [
    ...gaps.length > 0 ? [`Private repos may be missing: ${gaps.join("; ")}.`] : [],
    ...unreadable.length > 0 ? [`${unreadable.length} more cannot be used; \`ghorgsync list\` says why.`] : [],
  ];
  const selection = new Selection(owner, settings, {});
  await new TraitReader(github, owner).fill(repos, selection.criteria);
  const usable = selection.select(repos).filter(({ restriction }) => !restriction);
  // Only a private repo shows that the login works too.
  const privateFirst = usable.toSorted((a, b) => Number(a.visibility === "public") - Number(b.visibility === "public"));
  const { repo, verdict } = await checkGitAccess(github, privateFirst.slice(0, MAX_REPOS_TRIED), settings)
    .catch((error) => ({ repo: privateFirst[0], verdict: failed(error) }));
  return {
    owner: faults.length > 0 ? warning(detail, faults.join(" ")) : ok(detail),
    "git access": verdict,
    commands: await checkCommands(github, policyParts, owner, repo),
  };
}

async function checkCommands(github: GitHub, policyParts: PartNeed[], owner?: Owner, repo?: Repo): Promise<Verdict> {
  const { holder } = github;
  let [least, most] = [holder, holder];
  if (holder.kind !== "none" && !isKnown(holder)) {
    if (!owner || usesScopes(holder)) {
      return { status: "skipped", detail: "GitHub does not say what this token may do" };
    }
    const bounds = await probePermissions(github, owner, repo);
    [least, most] = [{ ...holder, permissions: bounds.least }, { ...holder, permissions: bounds.most }];
  }
  const { remedy, ...commands } = abilitiesOf(policyParts, least, most, owner?.kind);
  if (commands.cannot.length > 0) {
    const detail = holder.kind === "none"
      ? "most need a token"
      : "some need more than this login has, on private repos";
    return { status: "warning", detail, remedy, commands };
  }
  const detail = commands.unknown.length > 0
    ? "nothing that was tried was refused"
    : "the token allows every command; roles in repos were not checked";
  return { ...ok(detail), commands };
}

function commandLines({ can, cannot, unknown }: Omit<Abilities, "remedy">): string[] {
  if (cannot.length + unknown.length === 0) return [];
  const groups = { "Not allowed": cannot, "Allowed": can, "Not known without trying": unknown };
  return Object.entries(groups).flatMap(([title, names]) => names.length > 0 ? `${title}: ${names.join(", ")}.` : []);
}

/**
 * git has its own certificates, proxy settings and ssh keys, so the API's answer says nothing about it. A repo that
 * GitHub has blocked says nothing either, so the next is tried. `repo` is the one that the verdict is about.
 */
async function checkGitAccess(
  github: GitHub,
  [repo, ...others]: Repo[],
  settings: Settings,
): Promise<{ repo?: Repo; verdict: Verdict }> {
  if (!repo) return { verdict: { status: "skipped", detail: "there is no repo to try it on" } };
  const url = cloneUrl({ repo, settings });
  try {
    await gitFor(github, GIT_TIMEOUT_S).transfer(".", () => ["ls-remote", "--heads", "--", url, repo.defaultBranch]);
    return { repo, verdict: ok(`git can read ${url}`) };
  } catch (error) {
    const cause = error instanceof GitError ? error.cause : undefined;
    if (cause === "blocked-upstream" && others.length > 0) return await checkGitAccess(github, others, settings);
    const { message, hint } = explain(error);
    const remedy = cause === "timeout" ? "Check the network, and any proxy or firewall." : hint;
    return { repo, verdict: { status: "failed", detail: `${url}: ${message}`, remedy } };
  }
}
