import type * as z from "zod";
import { branchName, fields, flag, listOf, oneOf, refined, text } from "../../../config/schema.ts";
import { type Json, normalized } from "../../model/json.ts";
import { repoName } from "../secrets/access.ts";
import { REPO_SETTINGS, SELECTED_REPOS, SETTINGS } from "./table.ts";

export function settingSchema(name: string): z.ZodType<Json> {
  const { type } = SETTINGS[name]!;
  if (name === "default_branch") return branchName;
  if (name === SELECTED_REPOS) return refined(listOf(repoName), normalized);
  return type === "text" ? text : type === "list" ? listOf(text) : type ? oneOf(...type) : flag;
}

/** The settings whose names start with a prefix, nested at each dot. */
export function settingsShape(prefix: string, names = REPO_SETTINGS): z.ZodRawShape {
  const steps = names.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length).split(".")[0]!);
  return Object.fromEntries(steps.map((step) => {
    const schema = SETTINGS[prefix + step]
      ? settingSchema(prefix + step)
      : fields(settingsShape(`${prefix}${step}.`, names));
    return [step, step === "homepage_url" ? schema.nullish() : schema.optional()];
  }));
}
