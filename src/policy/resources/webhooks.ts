import { createHash } from "node:crypto";
import * as z from "zod";
import { byShape, fields, flag, listOf, matching, oneOf, scalar, text } from "../../config/schema.ts";
import { need } from "../../github/permissions.ts";
import { ORGANIZATION, REPO } from "../../github/repo.ts";
import { unusedName } from "../import/names.ts";
import { cannotBeUndone, type Item } from "../model/change.ts";
import { changedKeys, type Fields, normalized, pick, same } from "../model/json.ts";
import { differences } from "../show/values.ts";
import { defineCollection } from "./collection/collection.ts";
import { addition, addressOfRepo, inList, keyed, oneByOne } from "./collection/items.ts";
import { reference } from "./secrets/reference.ts";
import { webhookFaults } from "./webhooks/faults.ts";

type Plain = { url: string; events: string[]; content_type: string; active: boolean; insecure_ssl: boolean };

export type Webhook = Plain & {
  /** `env:NAME`. Only `undo` says false, to take a secret away. */
  secret?: string | false;
  /** Set by `undo`: the id of the hook that it stands for, or "new". Another hook may share its URL. */
  pinned?: number | "new";
};

/** GitHub tells only whether there is a secret. */
type LiveWebhook = Plain & { secret: boolean };

/** An undo record has a digest for the URL of a hook that is added. `sent` is the `env:NAME` of its secret. */
type Recorded = Partial<Webhook> & { url_digest?: string; sent?: string };

const PLAIN_KEYS = ["url", "events", "content_type", "active", "insecure_ssl"];

const REPO_HOOKS = `${REPO}/hooks`;
const ORGANIZATION_HOOKS = `${ORGANIZATION}/hooks`;

const listed = z.object({
  id: z.number(),
  active: z.boolean(),
  events: z.array(z.string()),
  config: z.object({
    url: z.string().default(""),
    content_type: z.string().default("form"),
    insecure_ssl: z.coerce.string().default("0"),
    secret: z.unknown().optional().transform(Boolean),
  }),
});

const webhook = fields({
  name: text.optional(),
  url: matching(/^https?:\/\/\S+$/, "a URL", "Start it with https://."),
  events: listOf(text),
  content_type: oneOf("json", "form").default("json"),
  active: flag.default(true),
  insecure_ssl: flag.default(false),
  secret: scalar(reference).nullish(),
});

/** A webhook's path is often its password, and a plan may be posted for all to read. A plain name stays. */
function hostOf(urlOrName: string): string {
  return URL.parse(urlOrName)?.host || urlOrName;
}

function digestOf(url: string): string {
  return createHash("sha256").update(url).digest("hex");
}

function hasLogin(url = ""): boolean {
  const { username, password } = URL.parse(url) ?? {};
  return !!(username || password);
}

/** GitHub refuses two hooks of one URL that share an event. */
function overlap(events: string[], others: string[]): boolean {
  return same(events, others) || [events, others].some((list) => list.includes("*")) ||
    events.some((event) => others.includes(event));
}

/** The route for a hook's `config` takes neither of these. */
function needsWholeHook(before: Fields, after: Fields): boolean {
  return after.secret === false || changedKeys(before, after).some((key) => key === "events" || key === "active");
}

const hookRequests = oneByOne<Partial<Webhook>, LiveWebhook>(({ action, id, before, after }, { isOrganization }) => {
  const hooks = isOrganization ? ORGANIZATION_HOOKS : REPO_HOOKS;
  if (!after) return inList(action, hooks, id);
  const { url, content_type, insecure_ssl, events, active, secret: reference } = after;
  const config = { url, content_type, insecure_ssl: insecure_ssl ? "1" : "0" };
  const isUnreadable = action === "update";
  if (before && !needsWholeHook(before, after)) {
    const secret = reference && !before.secret ? { reference, path: ["secret"] } : undefined;
    return { route: `PATCH ${hooks}/{item}/config`, at: { item: id }, body: config, secret, isUnreadable };
  }
  const secret = reference ? { reference, path: ["config", "secret"] } : undefined;
  const name = isOrganization && action === "add" ? { name: "web" } : {};
  return { ...inList(action, hooks, id, { ...name, events, active, config }), secret, isUnreadable };
});

export const webhooks = defineCollection<Webhook, LiveWebhook>()({
  key: "webhooks",
  noun: "webhook",
  isCore: true,
  permissions: { plan: need({ repository_hooks: "read" }), apply: need({ repository_hooks: "write" }) },
  manual:
    "A list of names or definitions: `url`, `events`, `name`, `content_type` (`json`), `active` (true), `insecure_ssl` (false), `secret`. Hooks are matched by URL, of which text and Markdown show only the host. A secret is `env:NAME`, and is never printed or stored. To change `events` or `active` of a hook that has one, declare it: GitHub would drop it.",

  schema: listOf(byShape(text, webhook)).optional(),
  definition: webhook,
  load: (entries, { list, defined }) =>
    keyed(
      list,
      entries.map((written, index) => {
        const { name, secret, ...hook } = typeof written === "string"
          ? { ...defined<z.output<typeof webhook>>(written, index), name: written }
          : written;
        return [name ?? hook.url, { ...hook, secret: secret ?? undefined }];
      }),
    ),
  faults: (declared) => webhookFaults(declared, false),

  async fetch({ rest, owner }, { repo }) {
    const [path, at] = repo ? [REPO_HOOKS, addressOfRepo(repo)] : [ORGANIZATION_HOOKS, { org: owner.name }];
    return (await rest.list(path, at, listed)).map(({ id, active, events, config }) => [
      String(id),
      { id, value: { ...config, insecure_ssl: config.insecure_ssl === "1", events, active } },
    ]);
  },
  cost: { path: "/hooks" },

  name: (key, { have }) => have ? `${hostOf(have.value.url)} #${key}` : key,
  shownName: hostOf,
  // Hooks have no names. Those with the same events pair off first, since two may share a URL.
  pair(declared, live) {
    const partners = new Map<string, string | undefined>();
    const free = new Map(live);
    const passes: Array<(want: Webhook, have: Item<LiveWebhook>) => boolean> = [
      ({ pinned }, { id }) => pinned === id,
      ({ pinned = "new", url, events }, { value }) =>
        pinned === "new" && url === value.url && same(events, value.events),
      ({ pinned, url }, { value }) => pinned === undefined && url === value.url,
    ];
    for (const fits of passes) {
      for (const [name, want] of declared) {
        const [key] = partners.has(name) ? [] : [...free].find(([, have]) => fits(want, have)) ?? [];
        if (key !== undefined && free.delete(key)) partners.set(name, key);
      }
    }
    return partners;
  },
  add: ({ pinned: _, ...want }) => addition(want, { ...want, url: hostOf(want.url), secret: want.secret || undefined }),
  update({ pinned: _, ...want }, { value: have }, { key, forceSecrets }) {
    const { secret } = want;
    const [before, plain] = [pick(have, PLAIN_KEYS), pick(want, PLAIN_KEYS)];
    const setsSecret = !!secret && (!have.secret || !!forceSecrets);
    const dropsSecret = secret === false && have.secret;
    if (same(before, plain) && !setsSecret && !dropsSecret) return undefined;
    const isWhole = needsWholeHook(before, plain);
    if (have.secret && secret === undefined && isWhole) {
      return {
        error: `changing the webhook ${hostOf(key)} would make GitHub drop its secret: declare it, as secret: env:NAME`,
      };
    }
    return {
      before: { ...before, secret: !setsSecret && secret },
      after: want,
      details: [
        ...differences(before, plain),
        ...setsSecret ? [`secret: set from ${secret}`] : dropsSecret ? ["secret: removed"] : [],
      ],
      weakens: [
        ...plain.insecure_ssl && !have.insecure_ssl ? ["certificates are no longer checked"] : [],
        ...dropsSecret ? ["its deliveries are no longer signed"] : [],
      ],
      risks: have.secret && (setsSecret || dropsSecret || isWhole)
        ? [cannotBeUndone("its present secret is lost")]
        : [],
    };
  },
  remove: ({ value: { url, secret } }) => ({
    risks: hasLogin(url)
      ? [cannotBeUndone("its URL holds a login, which is not recorded")]
      : secret
      ? [cannotBeUndone("its secret is lost")]
      : [],
  }),
  requests(changes, context) {
    const wanted = changes.flatMap(({ after }) => after ?? []);
    const isInTheWay = ({ action, live }: typeof changes[number]): boolean =>
      action === "remove" &&
      wanted.some(({ url, events = [] }) => url === live?.value.url && overlap(events, live!.value.events));
    const { early = [], others = [] } = Object.groupBy(changes, (change) => isInTheWay(change) ? "early" : "others");
    return [
      ...hookRequests(early, context).map(({ turn: _, ...request }) => request),
      ...hookRequests(others, context),
    ];
  },

  toSpec: ({ secret, ...plain }) => secret ? plain : { ...plain, secret: false },
  written: ({ secret, ...after }, before) =>
    ({
      ...after,
      secret: secret ? undefined : secret ?? (before ? before.secret : false),
      sent: secret || undefined,
    }) as Webhook,
  conceal(reversal) {
    const [before, after] = [reversal.before, reversal.after] as Array<Recorded | undefined>;
    const key = hostOf(reversal.key);
    if (!after) return hasLogin(before!.url) ? undefined : { ...reversal, key };
    const { url, ...rest } = after;
    return { ...reversal, key, after: url ? { ...rest, url_digest: digestOf(url) } : rest };
  },
  warningOnRecord: ({ after }) =>
    after ? undefined : "the URL of each webhook that is removed, and some services put a password in those",
  locate({ id, before, after }, live, all) {
    if (live.has(String(id)) || (before && after)) return String(id);
    const { url = "", url_digest = digestOf(url), events = [] } = (after ?? before) as Recorded;
    const [key = ""] = [...live].find(([, have]) =>
      digestOf(have.value.url) === url_digest && overlap(have.value.events, events) &&
      !all.some((other) =>
        other.id === have.id
      )
    ) ?? [];
    return key;
  },
  restore(spec, have, _, { key, id, after }) {
    if (!have) return { key, value: { ...spec, secret: undefined, pinned: "new" } };
    // A hook that keeps its secret may have to be sent it again.
    const secret = spec.secret ?? (have.value.secret ? (after as Recorded).sent : undefined);
    return { key: `${hostOf(spec.url)} #${id}`, value: { ...spec, secret, pinned: Number(id) } };
  },

  toFacts(live) {
    const names = new Set<string>();
    return Promise.resolve([...live.values()].map(({ value }) => {
      const { url, events, content_type, active, insecure_ssl } = value;
      const name = unusedName(URL.parse(url)?.host ?? "", names);
      names.add(name);
      const secret = value.secret ? `env:WEBHOOK_SECRET_${name.toUpperCase().replaceAll("-", "_")}` : undefined;
      return {
        key: name,
        value: { name, url, events: normalized(events), content_type, active, insecure_ssl, secret },
      };
    }));
  },
  toEntry: (facts) => facts.map(({ key, value }) => ({ ...key !== value.url && { name: key }, ...value })),
  importWarning: "the policy holds the URLs of webhooks, and some services put a password in those",
});
