import { ORGANIZATION, REPO } from "../../../github/repo.ts";
import type { Fields } from "../../json.ts";
import type { Change, TargetPlan } from "../../model.ts";
import { applies, MESSAGE_PAIRS, SETTINGS, settingsAt } from "./table.ts";
import type { Write } from "../../write/write.ts";

/** Only what changed is sent: GitHub refuses even an unchanged value where the organization enforces one. */
export function settingWrites(
  changes: Change[],
  { current: { settings: before, nodeId }, isOrganization }: TargetPlan,
): Write[] {
  const after: Fields = { ...before, ...Object.fromEntries(changes.map(({ key, after }) => [key, after])) };
  const left = new Set(changes);
  const take = (
    wanted: (name: string) => unknown,
    write: (names: string[], covered: Change[]) => Omit<Write, "changes">,
  ): Write[] => {
    const covered = [...left].filter(({ key }) => wanted(key));
    covered.forEach((change) => left.delete(change));
    return covered.length > 0 ? [{ changes: covered, ...write(covered.map(({ key }) => key), covered) }] : [];
  };
  const values = (names: string[]): Fields =>
    Object.fromEntries(names.map((name) => [SETTINGS[name]!.key ?? name, after[name]]));
  const patch = (names: string[]) => ({ route: `PATCH ${REPO}`, body: values(names) });
  const one = (name: string, write: Parameters<typeof take>[1] = patch): Write[] =>
    take((other) => other === name, write);

  const switches = Object.keys(SETTINGS).filter((name) => SETTINGS[name]!.path && !SETTINGS[name]!.key);
  const paths = [...new Set(Object.values(SETTINGS).flatMap(({ path, key }) => path && key ? [path] : []))];
  // Each that GitHub may refuse by itself goes by itself, and what another needs comes before it.
  const archiving = one("archived");
  return [
    ...after.archived ? [] : archiving,
    ...one("visibility"),
    ...one(
      "default_branch",
      (names, [change]) =>
        change!.renamedFrom === undefined ? patch(names) : {
          route: `POST ${REPO}/branches/{branch}/rename`,
          at: { branch: change!.renamedFrom },
          body: { new_name: change!.after },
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
        () => ({
          route: `PUT ${isOrganization ? ORGANIZATION : REPO}${path}`,
          body: values(settingsAt(path).filter((name) => applies(name, after))),
        }),
      )
    ),
    ...take(
      () => true,
      (names) => patch(names.flatMap((name) => MESSAGE_PAIRS.find(({ keys }) => keys.includes(name))?.keys ?? name)),
    ),
    ...after.archived ? archiving : [],
  ];
}
