// What GraphQL can tell of many repos at once.
import { isInstallation } from "../../github/account.ts";
import { Sections } from "../../github/sections.ts";
import { readFailure } from "../model/change.ts";
import { COLLECTIONS, RESOURCES } from "../resources/list.ts";
import type { Batch, PolicyContext, RepoReading } from "./context.ts";

interface Identity {
  id: string;
  databaseId: number;
  forkCount?: number;
  viewerCanAdminister: boolean;
}

const BASICS_AT_ONCE = 100;

/** Whether GraphQL is asked only which repo it is, and whether it is private or archived. */
function needsOnlyBasics({ needs: { settings, items, manifest, source } }: RepoReading): boolean {
  return !manifest && !source && settings.every((name) => name === "visibility" || name === "archived") &&
    !COLLECTIONS.some(({ key, query }) => query && items[key]);
}

export async function readBatchedParts(
  policyContext: PolicyContext,
  readings: RepoReading[],
  onRepos: (count: number) => void,
  withOptional = true,
): Promise<void> {
  const { github, owner } = policyContext;
  const main = new Sections(github, readings.every(needsOnlyBasics) ? BASICS_AT_ONCE : undefined);
  const lanes = new Map<string, Sections>();
  const batch: Batch = {
    owner,
    readings,
    withOptional,
    isRefused: false,
    followUps: [],
    lane: (name) => name === undefined ? main : lanes.getOrInsertComputed(name, () => new Sections(github)),
  };
  const queries = RESOURCES.map((resource) => resource.query(batch));
  const isApp = await isInstallation(github);
  for (const reading of readings) {
    addIdentity(main, reading, isApp);
    addManifest(main, reading);
    for (const query of queries) query(reading);
  }

  await main.read(onRepos);
  if (!batch.isRefused) {
    await Promise.all(lanes.values().map((lane) => lane.read()));
    return void await Promise.all(batch.followUps.map((followUp) => followUp(github)));
  }
  for (const { current } of readings) Object.assign(current, { settings: {}, items: {}, gaps: [] });
  await readBatchedParts(policyContext, readings, () => {}, false);
}

function addIdentity(sections: Sections, { repo, needs, current }: RepoReading, isApp: boolean): void {
  const isAboutAccess = COLLECTIONS.some(({ key, grantsAccess }) => grantsAccess && needs.items[key]);
  sections.add({
    repo,
    fields: () => `id databaseId viewerCanAdminister ${isAboutAccess ? "forkCount" : ""}`,
    take(data: Identity | undefined, error) {
      if (!data || data.databaseId !== repo.id) {
        return void current.gaps.push(readFailure("settings", error ?? "its name now belongs to another repo"));
      }
      Object.assign(current, {
        isRead: true,
        nodeId: data.id,
        hasPrivateForks: repo.visibility !== "public" && !!data.forkCount,
        isAdmin: isApp || data.viewerCanAdminister,
      });
    },
  });
}

function addManifest(sections: Sections, { repo, needs, current }: RepoReading): void {
  if (!needs.manifest) return;
  sections.add({
    repo,
    fields: () => 'manifest: object(expression: "HEAD:.xfg.json") { ... on Blob { text } }',
    take(data: { manifest: { text?: string } | null } | undefined, error = "") {
      if (data) current.manifest = data.manifest?.text;
      else if (current.isRead) current.gaps.push(readFailure(".xfg.json", error));
    },
  });
}
