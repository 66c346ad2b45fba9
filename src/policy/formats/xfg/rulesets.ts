// An xfg ruleset is GitHub's own, with its keys in camelCase.
import type * as z from "zod";
import type { Part } from "../../../config/part.ts";
import { oldSyntax } from "../../../files/formats/xfg/keys.ts";
import { layered } from "../../../files/formats/xfg/merge.ts";
import type { ConfigError, Warn } from "../../../ui/errors.ts";
import { isFields, type Json, snakeCased } from "../../model/json.ts";
import type { DeclaredRuleset } from "../../resources/rulesets/adoption.ts";
import { type RulesetEntry, rulesetEntry } from "../../resources/rulesets/schema.ts";
import { finishedRuleset, warnUnsupported } from "../shared.ts";

type Issue = z.core.$ZodIssue;

export function snakeCase(key: string): string {
  return Object.keys(snakeCased({ [key]: true })!)[0]!;
}

function camelCase(text: string): string {
  return text.replace(/\B_([a-z])/g, (_, letter) => letter.toUpperCase());
}

/** `parts` are the levels that speak of one ruleset, lowest first. */
export function readRuleset(parts: Part[], warn: Warn): DeclaredRuleset {
  const { entry, issue } = checked(mergedOf(parts, warn));
  if (!entry) throw located(issue!, parts);
  for (const part of parts) warnUnsupported(part, ["name", "template", "source"], warn);
  // xfg leaves a section that the config does not have as it is.
  const kept = (["conditions", "rules"] as const).filter((key) => !entry[key]);
  const { conditions, bypass_actors, ...rest } = finishedRuleset(parts, { rules: {}, ...entry }, false, warn, kept);
  return {
    ...rest,
    ...entry.conditions?.ref_name && { conditions },
    ...entry.bypass_actors && { bypass_actors },
    ...!entry.rules && { partial: { off: [], defaults: {} } },
  };
}

function mergedOf(parts: Part[], warn: Warn = () => {}): Json {
  return parts.reduce((base: Json, part) => {
    const own = Object.fromEntries(part.entries().flatMap(({ key, value }) => key === "inherit" ? [] : [[key, value]]));
    return part.locating(() => layered(base, own, "replace", () => warn(oldSyntax(part)))) as Json;
  }, {});
}

function checked(written: Json): { entry?: RulesetEntry; issue?: Issue } {
  const { data, error } = rulesetEntry.safeParse(snakeCased(written), { reportInput: true });
  return { entry: data, issue: error?.issues.find(({ code }) => code === "unrecognized_keys") ?? error?.issues[0] };
}

/** The error is put at the level that has the same fault on its own, or else at the last one. */
function located(issue: Issue, parts: Part[]): ConfigError {
  for (const part of parts.toReversed()) {
    const own = checked(mergedOf([part])).issue;
    if (own?.message === issue.message && own.path.at(-1) === issue.path.at(-1)) return errorAt(part, own);
  }
  // A position in a merged list is none in the file.
  const inList = issue.path.findIndex((step) => typeof step === "number");
  return errorAt(parts.at(-1)!, issue, inList < 0 ? undefined : inList);
}

/** The error for `issue`, at the keys as they are written and in their spelling. */
function errorAt(ruleset: Part, issue: Issue, exactSteps = Infinity): ConfigError {
  const child = (part: Part, ours: string): Part =>
    part.at(
      Object.keys(isFields(part.value) ? part.value : {}).find((key) => snakeCase(key) === ours) ?? camelCase(ours),
    );
  const place = issue.path.reduce((part: Part, step, depth) => {
    if (typeof step !== "number") return child(part, String(step));
    const list = [part.at("$values"), part.at("values")].find(({ exists }) => exists) ?? part;
    return list.at(depth < exactSteps ? step : -1);
  }, ruleset);

  if (issue.code === "unrecognized_keys") {
    return child(place, issue.keys[0]!).error("unknown key", camelCase(issue.message));
  }
  if (issue.code !== "custom") return place.error('expected "key: value" lines', "Write {} for none.");
  // Only keys are respelt: values, such as the types of rules, are in snake_case in xfg too.
  const [hint, quoted = ""] = [String(issue.params?.hint), /"(.+)"/.exec(issue.message)?.[1]];
  const misspelt = child(place, quoted);
  return misspelt.exists
    ? misspelt.error(issue.message.replace(quoted, () => misspelt.key), camelCase(hint))
    : place.error(issue.message.replace("actor_id", camelCase), hint);
}
