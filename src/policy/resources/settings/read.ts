// The settings that GraphQL tells of, and the security features that come with a repo.
import { READ_ADMINISTRATION } from "../../../github/needs.ts";
import { adviceOn } from "../../../github/permissions.ts";
import { findRepo } from "../../../github/repos.ts";
import type { Sections } from "../../../github/sections.ts";
import { joinedWithHint } from "../../../ui/errors.ts";
import { readFailure, unavailable } from "../../model/change.ts";
import type { Fields, Json } from "../../model/json.ts";
import { type Batch, orReadFailure, type PolicyContext, type RepoReading } from "../../read/context.ts";
import { isUnknownToServer, mayReadAdministration, NOT_ON_SERVER } from "../../read/server.ts";
import { addBranches } from "./branches.ts";
import { addDefaultGuards } from "./default_guards.ts";
import { SETTINGS } from "./table.ts";

const SECURITY_HIDDEN = "GitHub shows it only to an admin, and only where the plan has it";

export function querySettings(batch: Batch, reading: RepoReading): void {
  const names = reading.needs.settings.filter((name) => SETTINGS[name]!.field);
  const isApart = (name: string): boolean => !!(SETTINGS[name]!.isRecent || SETTINGS[name]!.path);
  addSettings(batch.lane(), reading, names.filter((name) => !isApart(name)));
  addBranches(batch.lane(), reading);
  addDefaultGuards(batch.lane("guards"), reading);
  for (const name of names.filter(isApart)) {
    addSetting(batch.lane(SETTINGS[name]!.isRecent ? "recent" : undefined), reading, name);
  }
}

/** A refused field takes its neighbours with it, so they are asked for again without it. */
function addSettings(sections: Sections, reading: RepoReading, names: string[]): void {
  const { repo, current } = reading;
  const fieldOf = (name: string): string => SETTINGS[name]!.field!;
  if (names.length === 0) return;
  sections.add({
    repo,
    fields: () => names.map(fieldOf).join(" "),
    take(data: Fields | undefined, error = "", refused) {
      if (!current.isRead) return;
      if (data) return names.forEach((name) => current.settings[name] = settingFromField(name, data[fieldOf(name)]));
      const lost = names.filter((name) => refused.includes(fieldOf(name)));
      if (lost.length === 0) {
        current.isRead = false;
        return void current.gaps.push(readFailure("settings", error));
      }
      current.gaps.push(...lost.map((name) => readFailure(name, error)));
      // The listing has these two, on which it depends whether others apply.
      const listed: Fields = { visibility: repo.visibility, archived: repo.archived };
      for (const name of lost.filter((name) => name in listed)) current.settings[name] = listed[name];
      addSettings(sections, reading, names.filter((name) => !lost.includes(name)));
    },
  });
}

function addSetting(sections: Sections, { repo, current }: RepoReading, name: string): void {
  const field = SETTINGS[name]!.field!;
  sections.add({
    repo,
    fields: () => field,
    take(data: Fields | undefined, error = "") {
      // To one who is no admin, a security switch may read as off whatever it is.
      if (data && SETTINGS[name]!.path && !current.isAdmin && !data[field]) {
        if (current.isRead) current.gaps.push(readFailure(name, "GitHub shows it only to an admin"));
      } else if (data) current.settings[name] = settingFromField(name, data[field]);
      else current.gaps.push(isUnknownToServer(error) ? unavailable(name, NOT_ON_SERVER) : readFailure(name, error));
    },
  });
}

function settingFromField(name: string, value: Json | undefined): Json {
  const { type } = SETTINGS[name]!;
  if (type === "text") return String(value ?? "").trim();
  // A null is GitHub's default, which stands first.
  if (Array.isArray(type)) {
    return type.find((choice) => choice.toLowerCase() === String(value).toLowerCase()) ?? value ?? type[0]!;
  }
  return value ?? false;
}

/** `isListingFresh`: the features that came with the repo can be taken as they are. */
export async function readSecurity(
  { github }: PolicyContext,
  { repo, needs, current }: RepoReading,
  isListingFresh: boolean,
): Promise<void> {
  const names = needs.settings.filter((name) => SETTINGS[name]!.security);
  if (names.length === 0) return;
  await orReadFailure(current.gaps, names, async () => {
    const features = (isListingFresh && repo.security) || (await findRepo(github, repo.owner, repo.name, []))!.security;
    const isSwitchedOff = !features && !!github.serverVersion && current.isAdmin &&
      await mayReadAdministration(github, repo);
    for (const name of names) {
      const { security, path } = SETTINGS[name]!;
      if (features?.[security!] !== undefined) current.settings[name] = features[security!];
      else if (path) continue;
      else if (features) current.gaps.push(unavailable(name, "GitHub does not offer it for this repo"));
      else if (isSwitchedOff) current.gaps.push(unavailable(name, NOT_ON_SERVER));
      else {
        const hint = adviceOn(READ_ADMINISTRATION, github.holder);
        current.gaps.push(readFailure(name, joinedWithHint({ message: SECURITY_HIDDEN, hint })));
      }
    }
  });
}
