// A PUT replaces a whole ruleset, and GitHub adds keys of its own. This settles which keys are whose.
import { type Fields, pick } from "../../model/json.ts";
import { type Ruleset, rulesetToRest } from "./ruleset.ts";

/** A parameter of a rule, or a key of a condition. */
export type KeyPath = [section: "rules" | "conditions", name: string, key: string];

type Sections = Partial<Pick<Ruleset, "rules" | "conditions">>;

/** What GitHub fills in, where the server has it. */
const ADDED_BY_GITHUB: Fields = {
  allowed_merge_methods: ["merge", "squash", "rebase"],
  required_reviewers: [],
  dismissal_restriction: { enabled: false, allowed_actors: [] },
  do_not_enforce_on_create: false,
  name: "",
  protected: false,
};

function partOf(ruleset: Sections | undefined, section: KeyPath[0], name: string): Fields | undefined {
  return ruleset?.[section]?.[name] as Fields | undefined;
}

/** Changes each rule and each condition. */
function mapParts<T extends Sections>(
  ruleset: T,
  change: (part: Fields, section: KeyPath[0], name: string) => Fields,
): T {
  const sections = (["rules", "conditions"] as const).filter((section) => ruleset[section]).map((section) => [
    section,
    Object.fromEntries(
      Object.entries(ruleset[section]!).map(([name, part]) => [name, change(part as Fields, section, name)]),
    ),
  ]);
  return { ...ruleset, ...Object.fromEntries(sections) };
}

/** The keys that `from` has and `to` lacks, in the rules and conditions that both have. */
export function droppedKeys(from: Sections | undefined, to: Sections): KeyPath[] {
  return (["rules", "conditions"] as const).flatMap((section) =>
    Object.entries(to[section] ?? {}).flatMap(([name, part]) =>
      Object.keys(partOf(from, section, name) ?? {}).filter((key) => !(key in (part as Fields)))
        .map((key): KeyPath => [section, name, key])
    )
  );
}

function keysAt(paths: KeyPath[], section: KeyPath[0], name: string): string[] {
  return paths.filter((path) => path[0] === section && path[1] === name).map(([, , key]) => key);
}

/** `ruleset` with these keys as `live` has them. */
export function withKeysOf(live: Sections, paths: KeyPath[], ruleset: Ruleset): Ruleset {
  return mapParts(
    ruleset,
    (part, section, name) => ({ ...part, ...pick(partOf(live, section, name) ?? {}, keysAt(paths, section, name)) }),
  );
}

/** The body of a write. All of `live` is carried over that the plan did not see, and so did not plan away. */
export function bodyOf(name: string, after: Ruleset, planned?: Sections, live?: Ruleset): Fields {
  const unseen = Object.entries(live?.rules ?? {}).filter(([type]) => !planned?.rules?.[type]);
  const dropped = droppedKeys(planned, after);
  const kept = live &&
    mapParts(
      live,
      (part, section, name) =>
        pick(part, Object.keys(part).filter((key) => !keysAt(dropped, section, name).includes(key))),
    );
  return rulesetToRest(name, { ...after, rules: { ...Object.fromEntries(unseen), ...after.rules } }, kept);
}

export function withGitHubsDefaults<T extends Sections>(written: T, live: Sections): T {
  return mapParts(
    written,
    (part, section, name) => ({ ...pick(ADDED_BY_GITHUB, Object.keys(partOf(live, section, name) ?? {})), ...part }),
  );
}
