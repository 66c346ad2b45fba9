// The parameters of each type of rule, with the bounds of GitHub's OpenAPI description and manual.
import * as z from "zod";
import { compileRegex } from "../../../config/pattern.ts";
import {
  anyValue,
  byShape,
  fields,
  flag,
  listOf,
  oneOf,
  refined,
  scalar,
  text,
  verbatim,
  wholeNumber,
  wholeNumberUpTo,
} from "../../../config/schema.ts";
import { ConfigError } from "../../../ui/errors.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import type { Fields } from "../../model/json.ts";

const MAX_REVIEWING_TEAMS = 15;
/** Of a push rule's list: both its entries, and the characters in each. */
const MAX_FILE_PATTERNS = 200;

/** A name, or `id:N` for what has no name that can be looked up. */
export function nameOrId(written: string): { name?: string; id?: number } {
  return /^id:\d+$/.test(written) ? { id: Number(written.slice(3)) } : { name: written };
}

/** Keys that we do not know pass through, unless they look like a slip for one that we do. */
export function parameters(shape: z.ZodRawShape): z.ZodType<Fields> {
  const known = z.object(shape).catchall(anyValue);
  // The spelling comes first, since a misspelt key also shows as a missing one.
  return refined(z.record(z.string(), anyValue), (found) => {
    for (const key of Object.keys(found).filter((key) => !Object.hasOwn(shape, key))) {
      const suggestion = didYouMean(key, Object.keys(shape), 2);
      if (suggestion) throw new ConfigError(`unknown parameter "${key}"`, suggestion);
    }
    return found;
  }).pipe(known as never);
}

function positiveUpTo(most: number): z.ZodType<number> {
  return refined(wholeNumberUpTo(most), (count) => {
    if (count > 0) return count;
    throw new ConfigError("0 is too small", `Write 1 to ${most}.`);
  });
}

function listUpTo<T>(most: number, item: z.ZodType<T>): z.ZodType<T[]> {
  return refined(listOf(item), (items) => {
    if (items.length <= most) return items;
    throw new ConfigError(`GitHub takes ${most} entries, not ${items.length}`, "Put the rest in a second ruleset.");
  });
}

function filled(written: string): string {
  if (written !== "") return written;
  throw new ConfigError("it is empty", "Give it a value.");
}

const off = flag.default(false);
const name = scalar(filled);

const percentage = scalar((written) => {
  if (/^\d+(\.\d+)?$/.test(written) && Number(written) <= 100) return Number(written);
  throw new ConfigError(`"${written}" is not a percentage`, "Write a number from 0 to 100.");
});

const checkFields = fields({ context: name, app: text.optional(), integration_id: wholeNumber.nullish() })
  .transform(({ context, app, integration_id }) => {
    const { name, id } = app === undefined ? { name: undefined, id: integration_id ?? undefined } : nameOrId(app);
    return { context, app: name, integration_id: id };
  });
const checks = listOf(byShape(name.transform((context) => ({ context })), checkFields));

const mergeMethods = refined(listOf(oneOf("merge", "squash", "rebase")), (methods) => {
  if (methods.length > 0) return methods;
  throw new ConfigError("GitHub demands at least one merge method", "List one, or remove this key.");
});

const filePatterns = listUpTo(
  MAX_FILE_PATTERNS,
  scalar((written) => {
    if ([...written].length <= MAX_FILE_PATTERNS) return written;
    throw new ConfigError(`it is longer than ${MAX_FILE_PATTERNS} characters`, "Shorten it with a wildcard.");
  }),
);

const pattern = refined(
  parameters({
    operator: oneOf("starts_with", "ends_with", "contains", "regex"),
    // The blank in "fix: " counts. Only the line break of a YAML block does not.
    pattern: refined(verbatim, (written) => filled(written.replace(/\n$/, ""))),
    name: text.nullish(),
    negate: off,
  }),
  (found) => {
    // GitHub's expressions are RE2, as ours are.
    if (found.operator === "regex") compileRegex(String(found.pattern));
    return found;
  },
);

// The defaults are parameters that GitHub demands in every write. For the others that it demands, see `refusals.ts`.
export const PARAMETERS: Readonly<Record<string, z.ZodType<Fields>>> = {
  pull_request: parameters({
    required_approving_review_count: wholeNumberUpTo(10).default(0),
    dismiss_stale_reviews_on_push: off,
    require_code_owner_review: off,
    require_last_push_approval: off,
    required_review_thread_resolution: off,
    allowed_merge_methods: mergeMethods.optional(),
    dismissal_restriction: parameters({
      enabled: flag,
      allowed_actors: listOf(
        parameters({ id: wholeNumber, type: oneOf("User", "Team", "IntegrationInstallation", "RepositoryRole") }),
      ).nullish(),
    }).nullish(),
    required_reviewers: listUpTo(
      MAX_REVIEWING_TEAMS,
      parameters({
        file_patterns: listOf(text),
        minimum_approvals: wholeNumberUpTo(10),
        reviewer: parameters({ id: wholeNumber, type: oneOf("Team") }),
      }),
    ).nullish(),
  }),
  required_status_checks: parameters({
    strict_required_status_checks_policy: off,
    do_not_enforce_on_create: flag.optional(),
    required_status_checks: checks.optional(),
    required_checks: checks.optional(),
    contexts: checks.optional(),
  }).transform(({ required_checks, contexts, ...rest }) => ({
    ...rest,
    required_status_checks: rest.required_status_checks ?? required_checks ?? contexts ?? [],
  })),
  required_deployments: parameters({ required_deployment_environments: listOf(text) }),
  update: parameters({ update_allows_fetch_and_merge: flag.optional() }),
  merge_queue: parameters({
    check_response_timeout_minutes: positiveUpTo(360).nullish(),
    grouping_strategy: oneOf("ALLGREEN", "HEADGREEN").nullish(),
    max_entries_to_build: wholeNumberUpTo(100).nullish(),
    max_entries_to_merge: wholeNumberUpTo(100).nullish(),
    merge_method: oneOf("MERGE", "SQUASH", "REBASE").nullish(),
    min_entries_to_merge: wholeNumberUpTo(100).nullish(),
    min_entries_to_merge_wait_minutes: wholeNumberUpTo(360).nullish(),
  }),
  workflows: parameters({
    do_not_enforce_on_create: flag.nullish(),
    workflows: listOf(parameters({ path: name, repository_id: wholeNumber, ref: text.nullish(), sha: text.nullish() }))
      .nullish(),
  }),
  code_scanning: parameters({
    code_scanning_tools: listOf(parameters({
      tool: name,
      alerts_threshold: oneOf("none", "errors", "errors_and_warnings", "all"),
      security_alerts_threshold: oneOf("none", "critical", "high_or_higher", "medium_or_higher", "all"),
    })).nullish(),
  }),
  code_quality: parameters({ severity: oneOf("errors", "warnings", "notes", "all").nullish() }),
  code_coverage: parameters({ max_coverage_drop: percentage.nullish(), minimum_coverage: percentage.nullish() }),
  copilot_code_review: parameters({ review_draft_pull_requests: flag.nullish(), review_on_push: flag.nullish() }),
  file_path_restriction: parameters({ restricted_file_paths: filePatterns.nullish() }),
  file_extension_restriction: parameters({ restricted_file_extensions: filePatterns.nullish() }),
  max_file_path_length: parameters({ max_file_path_length: positiveUpTo(32767).nullish() }),
  max_file_size: parameters({ max_file_size: positiveUpTo(100).nullish() }),
  ...Object.fromEntries(
    ["commit_message", "commit_author_email", "committer_email", "branch_name", "tag_name"].map((
      name,
    ) => [`${name}_pattern`, pattern]),
  ),
};

/** The rules that take no parameters. */
export const PLAIN_RULES = [
  "creation",
  "deletion",
  "non_fast_forward",
  "required_linear_history",
  "required_signatures",
  "license_compliance_scanning",
];

export const KNOWN_RULES: string[] = [...Object.keys(PARAMETERS), ...PLAIN_RULES];
