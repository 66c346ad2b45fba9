// An organization's ruleset may select repos by their properties, so a change of value can take a repo out of it.
import * as z from "zod";
import { equalsIgnoringCase } from "../../../ui/text.ts";
import type { ReadFailure } from "../../model/change.ts";
import type { TargetPlan } from "../../model/state.ts";
import { orReadFailure, type PolicyContext } from "../../read/context.ts";
import { listRulesets, readRuleset } from "../rulesets/rest.ts";
import { type Value, valuesIn } from "./definition.ts";

const tests = z.array(
  z.object({ name: z.string(), property_values: z.array(z.string()), source: z.string().default("custom") }),
).default([]).transform((all) => all.filter(({ source }) => source === "custom"));
const condition = z.object({ include: tests, exclude: tests });

export type Selector = z.output<typeof condition> & { ruleset: string };

interface Found {
  selectors: Selector[];
  gaps: ReadFailure[];
}

const known = new WeakMap<PolicyContext, Promise<Found>>();

async function readSelectors(policyContext: PolicyContext): Promise<Found> {
  const found: Found = { selectors: [], gaps: [] };
  await orReadFailure(found.gaps, ["rulesets"], async () => {
    for (const [ruleset, { id, value }] of await listRulesets(policyContext)) {
      if (value.enforcement !== "active") continue;
      const { conditions } = await readRuleset(policyContext, undefined, id);
      const { data } = condition.safeParse(conditions.repository_property);
      if (data) found.selectors.push({ ...data, ruleset });
    }
  });
  return found;
}

/** The active rulesets that select by this property, as the run first found them. If that is unknown, the plan says so. */
export async function selectorsOf(policyContext: PolicyContext, plan: TargetPlan, name: string): Promise<Selector[]> {
  const { selectors, gaps } = await known.getOrInsertComputed(policyContext, readSelectors);
  const note = "the organization's rulesets could not be read, and may select repos by the properties that change";
  if (gaps[0]?.status === "unknown" && !plan.notes.includes(note)) plan.notes.push(note);
  return selectors.filter(({ include, exclude }) => [...include, ...exclude].some((test) => test.name === name));
}

export function selects({ include, exclude }: Selector, valueOf: (name: string) => Value | undefined): boolean {
  const passes = ({ name, property_values }: Selector["include"][number]): boolean =>
    valuesIn(valueOf(name)).some((one) => property_values.some((other) => equalsIgnoringCase(one, other)));
  return include.every(passes) && !exclude.some(passes);
}
