// A Pages site, as a policy writes it and as GitHub has it.
import * as z from "zod";
import { branchName, byShape, fields, flag, matching, oneOf, scalar } from "../../../config/schema.ts";
import { GitHubError, PermissionError } from "../../../github/errors.ts";
import { REPO, type Repo } from "../../../github/repo.ts";
import { ConfigError } from "../../../ui/errors.ts";
import type { PolicyContext } from "../../read/context.ts";
import { addressOfRepo } from "../collection/items.ts";

export type Site = {
  /** Set where the repo is to have none. */
  isOff?: true;
  build_type?: string;
  source?: { branch: string; path?: string };
  cname?: string | null;
  https_enforced?: boolean;
  public?: boolean;
};

export const ROUTE = `${REPO}/pages`;

const off = scalar((written): Site => {
  if (flag.safeParse(written).data === false) return { isOff: true };
  throw new ConfigError(
    "expected false, or the site's settings",
    "Write { build_type: workflow }, or { source: { branch: main } }.",
  );
}).meta({ type: "boolean", enum: [false] });

const domain = matching(
  /^([\p{L}\p{N}_-]+(\.[\p{L}\p{N}_-]+)+)?$/u,
  "a domain",
  "Write it without https:// or a path, as in docs.example.com.",
  (found) => found.toLowerCase(),
);

export const site: z.ZodType<Site> = byShape(
  off,
  fields({
    build_type: oneOf("legacy", "workflow").optional(),
    source: fields({ branch: branchName, path: oneOf("/", "/docs").optional() }).optional(),
    cname: domain.nullable().transform((found) => found || null).optional(),
    https_enforced: flag.optional(),
    public: flag.optional(),
  }),
);

/** With what it implies. A source means that the site is built from it, and a workflow has no use for one. */
export function settled({ source, ...rest }: Site, have?: Site): Site {
  if (!source || rest.build_type === "workflow") return rest;
  return { ...rest, build_type: "legacy", source: { ...source, path: source.path ?? have?.source?.path ?? "/" } };
}

export const answer = z.object({
  build_type: z.string().nullish(),
  source: z.object({ branch: z.string(), path: z.string() }).nullish(),
  cname: z.string().nullish(),
  https_enforced: z.boolean().default(false),
  public: z.boolean().default(true),
});

export function siteFrom({ build_type, source, cname, ...flags }: z.output<typeof answer>): Site {
  const build = { build_type: build_type ?? "legacy", source: source ?? undefined };
  return settled({ ...build, cname: cname?.toLowerCase() || null, ...flags });
}

export async function readSite({ rest }: PolicyContext, repo: Repo): Promise<Site | undefined> {
  try {
    return siteFrom(await rest.get(ROUTE, addressOfRepo(repo), answer));
  } catch (error) {
    if (error instanceof GitHubError && error.status === 404 && !(error instanceof PermissionError)) return undefined;
    throw error;
  }
}
