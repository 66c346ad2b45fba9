import type { Delivery } from "../files/model.ts";
import type { FleetFlags } from "../fleet/fleet.ts";
import type { Context } from "../ui/context.ts";
import { byName, equalsIgnoringCase } from "../ui/text.ts";
import { copyLabels } from "./copied_labels.ts";
import { renderFiles, settleDeliveries } from "./files.ts";
import { loadPolicy } from "./formats/load.ts";
import { namedRepos } from "./layers.ts";
import { hasFailed, type SubjectPlan } from "./model.ts";
import { type OpenSite, openSite } from "./open_site.ts";
import { Planner } from "./planner.ts";
import { scopeOf, speaksForOrganization } from "./subjects.ts";
import { writeCount } from "./write/writes.ts";

export interface PlanFlags extends FleetFlags {
  /** False with `--no-delete`. */
  delete?: boolean;
  forceSecrets?: boolean;
  via?: Delivery["via"];
  branch?: string;
}

/** What `plan` shows and saves, and what `apply` carries out. */
export interface Plan extends Disposable {
  site: OpenSite;
  planner: Planner;
  subjects: SubjectPlan[];
  uncovered: string[];
}

export interface Summary {
  repos: number;
  changed: number;
  changes: number;
  weakening: number;
  /** Repos with an error, or a part that could not be read. */
  failed: number;
  writes: number;
  seconds: number;
}

/** A guess at how long GitHub takes over one write. */
const WRITE_MS = 400;
const WRITES_OF_A_BIRTH = 2;

export async function planPolicy(paths: string[], flags: PlanFlags, context: Context): Promise<Plan> {
  const hasSelection = [flags.repo, flags.repos, flags.match, flags.topic, flags.language].some(Boolean);
  const policy = loadPolicy(paths, {
    owner: flags.org ?? flags.user,
    hasSelection,
    warn: (message) => context.ui.warn(message),
  });
  const owner = policy.owner
    ? { kind: policy.isPersonal ? "user" as const : "organization" as const, name: policy.owner }
    : undefined;
  const site = await openSite(
    flags,
    context,
    owner,
    (name) => namedRepos(policy).some((repo) => equalsIgnoringCase(repo.name, name)),
  );
  if (policy.organization && !speaksForOrganization(site) && (flags.shard?.index ?? 1) === 1) {
    context.ui.warn(
      `org_rulesets are left alone: ${
        site.owner.kind === "user" ? "this is a personal account" : "only some repos are selected"
      }`,
    );
  }

  await copyLabels(site, policy);
  const { subjects, settled, uncovered } = await scopeOf(policy, site, site.listing);
  await renderFiles(site, subjects);
  for (const subject of subjects) settleDeliveries(subject, flags);
  const planner = new Planner(site, { noDelete: flags.delete === false, forceSecrets: flags.forceSecrets });
  const planned = await planner.plan(subjects, { isFirstLook: true });
  return {
    site,
    planner,
    subjects: [...planned, ...settled.sort(byName)],
    uncovered,
    [Symbol.dispose]: site[Symbol.dispose],
  };
}

export function summarize({ subjects, site }: Plan): Summary {
  const changes = subjects.flatMap((subject) => subject.changes).filter(({ kind }) => kind !== "delivery");
  const births = changes.filter(({ kind }) => kind === "repository").length;
  const writes = subjects.reduce((count, subject) => count + writeCount(subject), births * WRITES_OF_A_BIRTH);
  const repos = subjects.filter(({ isOrganization }) => !isOrganization);
  return {
    repos: repos.length,
    changed: repos.filter((subject) => subject.changes.length > 0).length,
    changes: changes.length,
    weakening: changes.filter(({ weakens }) => weakens.length > 0).length,
    failed: subjects.filter(hasFailed).length,
    writes,
    seconds: Math.ceil(writes * (site.github.writeGapMs + WRITE_MS) / 1000),
  };
}
