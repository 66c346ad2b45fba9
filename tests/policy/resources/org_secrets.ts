import * as fc from "fast-check";

export const access = fc.constantFrom({}, { visibility: "all" }, { repositories: ["r0", "R1"] }, { repositories: [] });

export const entry = fc.record({ KEY: access.map((one) => ({ value: "env:HOOK", ...one })) });
export const held = ({ secrets }) => secrets;

/** Both policies get the secret, since one that is removed cannot be put back. */
export const declaredInBoth = (key: string) => (_, policies) => {
  for (const { org } of policies) org[key] ??= { KEY: "env:HOOK" };
};
export const prepare = declaredInBoth("secrets");

export const job = { org: { secrets: { KEY: "env:HOME" } } };

const selected = (...repositories: string[]) => ({ visibility: "selected", repositories });
const [ALL, PRIVATE] = ["all", "private"].map((visibility) => ({ visibility, repositories: [] }));

export function tableAt(path: string, needsValue = false) {
  const sendsValue = (route: string) => needsValue && !route;
  const row = (want, have, weakens: string, route = "") => [
    { A: { value: "env:S", ...want } },
    { A: { value: have } },
    [["update A", weakens, sendsValue(route) && "cannot_be_undone"].filter(Boolean).join(" ")],
    [[`PUT ${path}/A${route}`, ...sendsValue(route) ? ["to_seal"] : []]],
  ];
  return [
    [{ A: { value: "env:S" } }, { A: { value: selected("api") } }, [], []],
    [{ A: { value: "env:S" } }, { B: { value: ALL } }, ["add A", "remove B cannot_be_undone"], [
      [`PUT ${path}/A`, "to_seal"],
      [`DELETE ${path}/B`],
    ]],
    row(PRIVATE, ALL, ""),
    row(selected("api"), ALL, ""),
    row(ALL, PRIVATE, "weakens"),
    row(PRIVATE, selected("api"), "weakens"),
    row({ ...selected("api"), are_all_private: true }, PRIVATE, ""),
    row(selected("api"), PRIVATE, "weakens"),
    row(selected("api"), selected("api", "web"), "", "/repositories"),
    row(selected("web"), selected("api"), "weakens", "/repositories"),
  ];
}
export const table = tableAt("/orgs/{org}/actions/secrets", true);
