// What each part of a policy needs of a login. `doctor`, the manual's tables and the test of every login read this.
import { ADMINISTER, type CommandNeed, commandNeeds, type PartNeed, PROPOSE, WRITE_CONTENTS } from "../github/needs.ts";
import { need, unionOf } from "../github/permissions.ts";
import { RESOURCES } from "./resources/list.ts";
import type { ResourcePart } from "./resources/resource.ts";

/** The repos' parts, and then the organization's. */
export const RESOURCE_PARTS: ResourcePart[] = RESOURCES.flatMap(({ parts }) => parts)
  .toSorted((a, b) =>
    Number(!!a.isOfOrganization) - Number(!!b.isOfOrganization) || Number(!!a.isPolicyOnly) - Number(!!b.isPolicyOnly)
  );

const alike = Map.groupBy(
  RESOURCE_PARTS,
  ({ plan, apply, isPolicyOnly, isOptional }) => JSON.stringify([plan, apply, isPolicyOnly, !!isOptional]),
);

export const PART_NEEDS: PartNeed[] = [
  ...[...alike.values()].map((parts): PartNeed => {
    const { plan, apply, isPolicyOnly, isOptional } = parts[0]!;
    return { parts: parts.map(({ name }) => name), plan, apply, isPolicyOnly, isOptional };
  }),
  { parts: ["files"], plan: need({ contents: "read", pull_requests: "read" }), apply: PROPOSE, isPolicyOnly: true },
  {
    parts: ["a new default branch"],
    plan: need({ administration: "read", contents: "read" }),
    apply: unionOf([ADMINISTER, WRITE_CONTENTS]),
    isPolicyOnly: true,
  },
  { parts: ["a new repo"], plan: need({}), apply: unionOf([ADMINISTER, WRITE_CONTENTS]), isPolicyOnly: true },
];

export const COMMAND_NEEDS: CommandNeed[] = commandNeeds(PART_NEEDS);
