import { defaultBranchOnceRenamed } from "../../../github/delays.ts";
import { ORGANIZATION, REPO } from "../../../github/repo.ts";
import type { Change } from "../../model/change.ts";
import type { Fields } from "../../model/json.ts";
import type { ApiRequest, RequestContext } from "../resource.ts";
import { idsOf } from "../secrets/selected_repos.ts";
import { selectedBy, selectionRequest } from "./selected_repos.ts";
import { applies, ENABLED_REPOS, MESSAGE_PAIRS, SELECTED_REPOS, SETTINGS, settingsAt } from "./table.ts";

export function settingsAfter(settings: Fields, changes: Change[]): Fields {
  return { ...settings, ...Object.fromEntries(changes.map(({ key, after }) => [key, after])) };
}

/** Only what changed is sent: GitHub refuses even an unchanged value where the organization enforces one. */
export function settingRequests(changes: Change[], context: RequestContext): ApiRequest[] {
  const { current: { settings, nodeId }, isOrganization, sent = [] } = context;
  const after = settingsAfter(settings, [...sent.filter(({ kind }) => kind === "settings"), ...changes]);
  // GitHub takes a value only while it means something.
  const { early = [], rest = [] } = Object.groupBy(changes, ({ key }) => applies(key, after) ? "rest" : "early");
  if (early.length > 0 && rest.length > 0) {
    return [...settingRequests(early, context), ...settingRequests(rest, { ...context, sent: [...sent, ...early] })];
  }
  const left = new Set(changes);
  const take = (
    wanted: (name: string) => unknown,
    write: (names: string[], covered: Change[]) => Omit<ApiRequest, "changes">,
  ): ApiRequest[] => {
    const covered = [...left].filter(({ key }) => wanted(key));
    covered.forEach((change) => left.delete(change));
    if (covered.length === 0) return [];
    const names = covered.map(({ key }) => key);
    const isOptionalOnServer = names.every((name) => SETTINGS[name]!.path);
    return [{ changes: covered, units: unitsOf(covered), isOptionalOnServer, ...write(names, covered) }];
  };
  const values = (names: string[]): Fields =>
    Object.fromEntries(names.map((name) => [SETTINGS[name]!.key ?? name, after[name]]));
  const patch = (names: string[]) => ({ route: `PATCH ${REPO}`, body: values(names) });
  const one = (name: string, write: Parameters<typeof take>[1] = patch): ApiRequest[] =>
    take((other) => other === name, write);

  const switches = Object.keys(SETTINGS).filter((name) => SETTINGS[name]!.path && !SETTINGS[name]!.key);
  const paths = [...new Set(Object.values(SETTINGS).flatMap(({ path, key }) => path && key ? [path] : []))];
  // Each that GitHub may refuse by itself goes by itself, and what another needs comes before it.
  return [
    ...one("archived", (names) => ({ ...patch(names), turn: after.archived ? "last" : "first" })),
    ...one("visibility"),
    ...one(
      "default_branch",
      (names, [change]) =>
        change!.renamedFrom === undefined ? patch(names) : {
          route: `POST ${REPO}/branches/{branch}/rename`,
          at: { branch: change!.renamedFrom },
          body: { new_name: change!.after },
          settle: (github, repo) => defaultBranchOnceRenamed(github, repo, String(change!.after)),
        },
    ),
    ...one(
      "has_discussions",
      () => ({
        mutation: "updateRepository",
        body: { repositoryId: nodeId, hasDiscussionsEnabled: after.has_discussions },
      }),
    ),
    ...[...switches.toReversed().filter((name) => !after[name]), ...switches.filter((name) => after[name])].flatMap((
      name,
    ) => one(name, () => ({ route: `${after[name] ? "PUT" : "DELETE"} ${REPO}${SETTINGS[name]!.path}` }))),
    ...take((name) => SETTINGS[name]!.security, (names) => ({
      route: `PATCH ${REPO}`,
      body: {
        security_and_analysis: Object.fromEntries(
          names.map((name) => [SETTINGS[name]!.security, { status: after[name] ? "enabled" : "disabled" }]),
        ),
      },
    })),
    ...paths.flatMap((path) =>
      take(
        (name) => SETTINGS[name]!.path === path,
        (names) => {
          const selected = selectedBy(changes);
          if (names.includes(SELECTED_REPOS)) return selectionRequest(selected);
          const all = settingsAt(path).filter((name) => applies(name, after) && after[name] !== undefined);
          const optional = all.filter((name) => !names.includes(name) && !name.startsWith("actions.enabled"));
          return {
            route: `PUT ${isOrganization ? ORGANIZATION : REPO}${path}`,
            body: values(all),
            otherBodies: optional.map((omitted) => values(all.filter((name) => name !== omitted))),
            // Without the list that follows it, this would stop Actions in every repo.
            ...names.includes(ENABLED_REPOS) && after[ENABLED_REPOS] === "selected" &&
              { finish: (body, { directory }) => idsOf(selected, directory).then(() => body) },
          };
        },
      )
    ),
    ...take(
      () => true,
      (names) => patch(names.flatMap((name) => MESSAGE_PAIRS.find(({ keys }) => keys.includes(name))?.keys ?? name)),
    ),
  ];
}

/** What is switched on comes first and what is switched off last, so that each step is valid by itself. */
function unitsOf(changes: Change[]): Change[][] {
  const order = Object.keys(SETTINGS);
  const rank = ({ key, after }: Change): number =>
    after === false ? 3 * order.length - order.indexOf(key) : (after === true ? 0 : order.length) + order.indexOf(key);
  const unitOf = ({ key }: Change) => MESSAGE_PAIRS.find(({ keys }) => keys.includes(key)) ?? key;
  return [...Map.groupBy(changes.toSorted((a, b) => rank(a) - rank(b)), unitOf).values()];
}
