// An environment as it is written, and what GitHub refuses in one.
import type * as z from "zod";
import {
  byShape,
  fields,
  flag,
  listOf,
  mapOf,
  matching,
  oneOf,
  refined,
  scalar,
  text,
  wholeNumber,
  wholeNumberUpTo,
} from "../../../config/schema.ts";
import { ConfigError } from "../../../ui/errors.ts";
import {
  below,
  type Fault,
  faultIf,
  needsEnterprise,
  needsOrganization,
  refusedIf,
  warnIf,
} from "../../model/fault.ts";
import { normalized } from "../../model/json.ts";
import { isNoGlob } from "../../ref_patterns.ts";
import type { ItemSituation } from "../collection/collection.ts";
import { byName } from "../secrets/names.ts";
import { secretsSchema } from "../secrets/secret.ts";
import { variableValue } from "../variables.ts";
import { type Environment, labelOf, type LiveEnvironment, MAX_REVIEWERS, type Reviewer } from "./environment.ts";

const MAX_NAME_LENGTH = 255;
const MAX_WAIT_MINUTES = 43_200;

const actorName = matching(/^\S.*$/, "a name", "Write a slug or a login.", (found) => found.replace(/^@/, ""));

const notOneReviewer = (): ConfigError =>
  new ConfigError("a reviewer is one team or one user", "Write { team: SLUG } or { user: LOGIN }.");

const namedReviewer = refined(
  fields({
    team: actorName.optional(),
    user: actorName.optional(),
    type: oneOf("Team", "User").optional(),
    id: wholeNumber.optional(),
  }),
  ({ team, user, type, id }): Reviewer => {
    const count = [team, user, type, id].filter((one) => one !== undefined).length;
    if (count === 1 && (team || user)) return team ? { team } : { user: user! };
    if (count === 2 && type && id) return type === "Team" ? { team: `id:${id}` } : { user: `id:${id}` };
    throw notOneReviewer();
  },
);

const reviewer = byShape(
  scalar((): Reviewer => {
    throw notOneReviewer();
  }),
  namedReviewer,
);

const patterns = refined(listOf(matching(/./, "a pattern", 'Write one like main or "v*".')), normalized);

/** A keyword in any case, or else a single pattern. */
const branchChoice = refined(
  text,
  (one) => (["all", "protected"] as const).find((word) => word === one.toLowerCase()) ?? [one],
);

const environment = fields({
  reviewers: refined(
    listOf(reviewer),
    (all) => [...new Map(all.map((one) => [labelOf(one).toLowerCase(), one])).values()],
  ).optional(),
  wait_timer: wholeNumberUpTo(MAX_WAIT_MINUTES).optional(),
  prevent_self_review: flag.optional(),
  can_admins_bypass: flag.optional(),
  branches: byShape(branchChoice, patterns).optional(),
  tags: patterns.optional(),
  keeps_patterns: flag.optional(),
  variables: byName("variable", variableValue).optional(),
  secrets: secretsSchema,
});

export const environmentsSchema = mapOf(environment.nullable(), text).optional();
export type EnvironmentsEntry = NonNullable<z.output<typeof environmentsSchema>>;

export function environmentFaults(
  declared: Map<string, Environment>,
  situation: ItemSituation<LiveEnvironment>,
): Fault[] {
  return [...declared].flatMap(([key, one]) =>
    below(key, [...nameFaults(one.name), ...reviewFaults(key, one, situation), ...patternFaults(one)])
  );
}

function nameFaults(name: string): Fault[] {
  return [
    ...refusedIf(
      /^\.{0,2}$|[\p{Cc}'"`,;\\]/u.test(name),
      [],
      "GitHub takes no environment of that name",
      "Leave out quotes, commas, semicolons and backslashes.",
    ),
    ...refusedIf(
      [...name].length > MAX_NAME_LENGTH,
      [],
      `an environment's name has more than ${MAX_NAME_LENGTH} characters`,
      "Shorten it.",
    ),
  ];
}

function reviewFaults(key: string, declared: Environment, situation: ItemSituation<LiveEnvironment>): Fault[] {
  const { live, settings } = situation;
  const { reviewers = [], prevent_self_review, wait_timer } = declared;
  const isPrivate = settings.visibility === "private";
  return [
    ...faultIf(
      reviewers.length > MAX_REVIEWERS,
      ["reviewers"],
      `an environment takes ${MAX_REVIEWERS} reviewers, not ${reviewers.length}`,
      "Name a team in place of its members.",
    ),
    ...needsOrganization(situation, reviewers.some(({ team }) => team), ["reviewers"], "teams as reviewers"),
    ...refusedIf(
      prevent_self_review && !(declared.reviewers ?? live?.get(key)?.reviewers)?.length,
      ["prevent_self_review"],
      "prevent_self_review needs a reviewer",
      "Add `reviewers`, or remove it.",
    ),
    ...needsEnterprise(situation, isPrivate && reviewers.length > 0, ["reviewers"], "a reviewer in a private repo"),
    ...needsEnterprise(situation, isPrivate && wait_timer, ["wait_timer"], "a wait timer in a private repo"),
  ];
}

function patternFaults({ branches, tags }: Environment): Fault[] {
  const lists = Object.entries({ branches, tags }).filter(([, list]) => Array.isArray(list)) as Array<
    [string, string[]]
  >;
  return [
    ...faultIf(
      typeof branches === "string" && tags?.length,
      ["tags"],
      `tags cannot go with branches: ${branches}`,
      "List the branches too, or remove the tags.",
    ),
    ...warnIf(
      Array.isArray(branches) && branches.length === 0 && !tags?.length,
      ["branches"],
      "GitHub lets every branch deploy while an environment has no pattern",
      "List some, or write `branches: all`.",
    ),
    ...lists.flatMap(([key, list]) =>
      list.flatMap((pattern) =>
        warnIf(
          isNoGlob(pattern) || /^refs\/(heads|tags)\//.test(pattern),
          [key, pattern],
          `"${pattern}" is unlikely to match anything`,
          'Write a name or a glob without "refs/", like main or "release/*".',
        )
      )
    ),
  ];
}
