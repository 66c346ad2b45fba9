// What GitHub refuses in webhooks, and which of them can never be called. No message repeats a URL.
import { isLoopback } from "../../../github/host.ts";
import { didYouMean } from "../../../ui/suggest.ts";
import { below, type Fault, faultIf, refusedIf, warnIf } from "../../model/fault.ts";
import { fingerprint } from "../../model/json.ts";

type Hook = { url: string; events: string[]; content_type: string; insecure_ssl: boolean; secret?: string | false };

const words = (all: string): string[] => all.trim().split(/\s+/);

/** GitHub adds to these, so another is only warned of. */
export const REPO_EVENTS = words(`
  * branch_protection_configuration branch_protection_rule bypass_request_secret_scanning check_run check_suite
  code_scanning_alert commit_comment create custom_property_values delete dependabot_alert deploy_key deployment
  deployment_status discussion discussion_comment dismissal_request_code_scanning dismissal_request_dependabot
  dismissal_request_secret_scanning exemption_request_push_ruleset fork gollum issue_comment issue_dependencies
  issue_relates_to issues label member merge_group meta milestone package page_build ping project project_card
  project_column public pull_request pull_request_review pull_request_review_comment pull_request_review_thread push
  registry_package release repository repository_advisory repository_import repository_ruleset
  repository_vulnerability_alert secret_scanning_alert secret_scanning_alert_location secret_scanning_scan
  security_and_analysis star status sub_issues team_add watch workflow_job workflow_run`);

/** An organization's webhook can have these as well. */
export const ORGANIZATION_EVENTS = words(`
  custom_property membership org_block organization organization_custom_property_values personal_access_token_request
  projects_v2 projects_v2_item projects_v2_status_update team`);

/** GitHub sends these to Apps or enterprises only. */
export const OTHER_EVENTS = words(`
  deployment_protection_rule deployment_review github_app_authorization installation installation_repositories
  installation_target marketplace_purchase organization_custom_property repository_dispatch security_advisory sponsorship
  workflow_dispatch`);

/** On github.com. An Enterprise Server takes more. */
const MAX_FOR_EVENT = 20;

export function webhookFaults(declared: Map<string, Hook>, isOrganization: boolean): Fault[] {
  const distinct = new Set(declared.values().map(({ url, events }) => fingerprint({ url, events })));
  const uses = [...declared].flatMap(([key, { url, content_type, insecure_ssl, secret, events }]) =>
    [...new Set(events)].map((event) => ({ key, event, config: [url, content_type, insecure_ssl, secret] }))
  );
  const twins = Map.groupBy(uses, ({ config, event }) => JSON.stringify([config, event])).values()
    .filter((all) => all.length > 1).toArray().flat();
  return [
    ...faultIf(distinct.size < declared.size, [], "two webhooks have the same URL and events", "Keep one of the two."),
    ...twins.flatMap(({ key, event }) =>
      refusedIf(true, [key], `two webhooks with the same URL both have the event ${event}`, "Keep it in one of them.")
    ),
    ...[...Map.groupBy(uses, ({ event }) => event)].flatMap(([event, all]) =>
      warnIf(
        all.length > MAX_FOR_EVENT,
        [all.at(-1)!.key],
        `github.com takes ${MAX_FOR_EVENT} webhooks for the event ${event}, not ${all.length}`,
        "Have one of them pass it on to the others.",
      )
    ),
    ...[...declared].flatMap(([key, hook]) => below(key, hookFaults(hook, isOrganization))),
  ];
}

function hookFaults({ url, events }: Hook, isOrganization: boolean): Fault[] {
  const known = isOrganization ? [...REPO_EVENTS, ...ORGANIZATION_EVENTS] : REPO_EVENTS;
  const whose = isOrganization ? "an organization's" : "a repo's";
  const address = URL.parse(url);
  return [
    ...refusedIf(!address, ["url"], "the webhook's URL is not valid", "Check its host and its port."),
    ...warnIf(
      address && isLoopback(address),
      ["url"],
      "github.com refuses a webhook for localhost, which it cannot reach",
      "Give a public address.",
    ),
    ...warnIf(
      events.length === 0,
      ["events"],
      "the webhook has no events, so it is never called",
      "Write `events: [push]`.",
    ),
    ...events.filter((event) => !known.includes(event)).flatMap((event) =>
      [...ORGANIZATION_EVENTS, ...OTHER_EVENTS].includes(event)
        ? refusedIf(true, ["events", event], `${whose} webhook cannot have the event ${event}`, "Remove it.")
        : warnIf(
          true,
          ["events", event],
          `the event "${event}" is not known, and is passed on as it is`,
          didYouMean(event, known) ?? 'Write "*" for all.',
        )
    ),
  ];
}
