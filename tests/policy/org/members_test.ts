import assert from "node:assert/strict";
import { acceptInvitations } from "../../sandbox/people.ts";
import { installApp } from "../../support/logins.ts";
import { PolicyWorld } from "../../support/policy.ts";
import { held } from "../resources/members.ts";

const APPLY = "apply --yes --allow-weakening --max-removals 99";
const UNDO = "undo --yes --allow-weakening";
const AUTHORITATIVE = { reconcile: { members: "authoritative" } };

/** The token is octocat's. `outsiders` exist, and do not belong. */
async function organization({ owners = ["octocat"], members = [], outsiders = [], invitations = [] }) {
  const world = await PolicyWorld.having({ api: {} });
  Object.assign(world.account, { owners, members, invitations });
  for (const login of outsiders) world.github.addAccount(login, "User");
  return world;
}

function declare(world: PolicyWorld, members: object, more = {}) {
  return world.policy({ org: { members, ...more } });
}

const asMembers = (logins: string[]) => Object.fromEntries(logins.map((login) => [login, "member"]));
const routes = (world: PolicyWorld) => world.writes.map(([route]) => route.replace("/orgs/acme/", ""));

Deno.test("a newcomer is invited once however the login is spelt, and nobody else is touched", async () => {
  await using world = await organization({ members: ["Ann", "bob"], outsiders: ["Mia"] });
  declare(world, { "@ANN": "member", "@mia": "member" });

  assert.deepEqual(await world.converge(), [["PUT /orgs/acme/memberships/mia", { role: "member" }]]);
  assert.deepEqual(await world.converge(), []);
  acceptInvitations(world.account);
  assert.deepEqual(await world.converge(), []);
  assert.deepEqual(world.account.members, ["Ann", "bob", "Mia"]);
});

Deno.test("a collaborator may be written as @name", async () => {
  await using world = await organization({ members: ["ann"] });
  await world.forAll({ collaborators: { "@Ann": "push" } }).converge();
  assert.deepEqual(world.remote("api").collaborators, { ann: "push" });
});

Deno.test("with keeps_role, only a collaborator who has no role is given one", async () => {
  await using world = await organization({ members: ["ann", "bob"] });
  world.remote("api").collaborators.ann = "admin";
  const grant = { permission: "write", keeps_role: true };
  await world.forAll({ collaborators: { ann: grant, bob: grant } }).converge();
  assert.deepEqual(world.remote("api").collaborators, { ann: "admin", bob: "push" });
});

Deno.test("what is no login, or stands twice, is refused with its line", async () => {
  await using world = await organization({});
  const table = [
    ["ann@example.com: member", /not an email address/],
    ["dependabot[bot]: member", /An App gets its access by being installed/],
    ["../x: member", /not a person's login/],
    ['"@Bob": admin', /"bob" stands twice/],
    ["ann: owner", /admin/],
  ];
  for (const [line, expected] of table) {
    const { code, stderr } = await world.policy(`org:\n  members:\n    bob: member\n    ${line}\n`).command(APPLY);
    assert.deepEqual({ failed: code > 0, writes: world.writes }, { failed: true, writes: [] });
    assert.match(stderr, /policy.yml:5/);
    assert.match(stderr, expected);
  }
});

Deno.test("a failed invitation is sent again, and those that are not the policy's stay", async () => {
  const foreign = [
    { role: "direct_member" },
    { login: "sam", role: "direct_member", source: "scim" },
    { login: "bea", role: "billing_manager" },
  ];
  const invitations = [...foreign, { login: "mia", role: "direct_member", failed: true }, {
    login: "max",
    role: "admin",
  }];
  await using world = await organization({ outsiders: ["mia"], invitations });
  declare(world, { octocat: "admin", mia: "member" }, AUTHORITATIVE);

  const { code, said } = await world.command(APPLY);

  assert.equal(code, 0);
  assert.match(said.acme, /1 invitation to an email address[^]*1 invitation from the identity provider/);
  assert.deepEqual(world.account.invitations.map(({ login, failed }) => [login, failed]), [
    ...foreign.map(({ login }) => [login, undefined]),
    ["mia", undefined],
  ]);
});

Deno.test("a new owner needs --allow-weakening", async () => {
  await using world = await organization({ members: ["ann"], outsiders: ["mia"] });
  for (const login of ["ann", "mia"]) {
    const { code, stderr } = await declare(world, { [login]: "admin" }).command("apply --yes");
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
    assert.match(stderr, /--allow-weakening/);
  }
});

Deno.test("removing more than a quarter needs --max-removals, from a saved plan too", async () => {
  const members = [..."abcdefg"];
  await using world = await organization({ members });
  declare(world, { octocat: "admin", ...asMembers(members.slice(3)) }, { ...AUTHORITATIVE });
  await world.command("plan --out plan.json");

  for (const line of ["apply --yes", "apply plan.json --yes", "apply --yes --max-removals 2"]) {
    const { code, stderr } = await world.command(line);
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] }, line);
    assert.match(stderr, /--max-removals 3/);
  }
  declare(world, { octocat: "admin", ...asMembers(members.slice(2)) }, AUTHORITATIVE);
  assert.equal((await world.command("apply --yes")).code, 0);
  assert.deepEqual(world.account.members, members.slice(2));
});

Deno.test("the caller is neither removed nor demoted, and the rest is applied", async () => {
  for (const [own, verb] of [[{}, "removed"], [{ OctoCat: "member" }, "demoted"]]) {
    await using world = await organization({ owners: ["octocat", "olga"], members: ["ann"] });

    const { code, said } = await declare(world, { olga: "admin", ...own }, AUTHORITATIVE).command(APPLY);

    assert.deepEqual({ code, held: held(world.account) }, { code: 1, held: { octocat: "admin", olga: "admin" } });
    assert.match(said.acme, new RegExp(`octocat is not ${verb}, since the token is theirs`));
  }
});

Deno.test("neither a plan that another saved nor an undo takes the caller's role", async () => {
  await using world = await organization({ owners: ["octocat"], members: ["olga"] });
  const asOlga = { GITHUB_TOKEN: world.github.issueToken({ user: "olga", owners: ["acme"] }) };
  await declare(world, { olga: "admin" }).converge();
  await declare(world, { olga: "member" }).command("plan --out plan.json");

  for (const line of ["apply plan.json --yes", UNDO]) {
    const { code, said, failures } = await world.command(line, asOlga);
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] }, line);
    assert.match(`${said.acme} ${failures.acme}`, /olga is not demoted, since the token is theirs/);
  }
});

Deno.test("an App keeps the last owner, until the one who is invited has accepted", async () => {
  await using world = await organization({ owners: ["olga"], outsiders: ["mia"] });
  const app = installApp(world, ["acme"]);
  declare(world, { mia: "admin" }, AUTHORITATIVE);

  const { code, said } = await world.command(APPLY, app);
  assert.deepEqual({ code, owners: world.account.owners }, { code: 1, owners: ["olga"] });
  assert.match(said.acme, /olga is not removed, since that would take away the last owner/);

  acceptInvitations(world.account);
  assert.equal((await world.command(APPLY, app)).code, 0);
  assert.deepEqual(world.account.owners, ["mia"]);
});

Deno.test("neither a saved plan nor an undo takes someone who has become the last owner", async () => {
  await using world = await organization({ owners: ["olga"], members: ["ann"] });
  const app = installApp(world, ["acme"]);
  await declare(world, { ann: "admin" }).converge("", app);
  await declare(world, { ann: "member" }).command("plan --out plan.json", app);
  world.account.owners = ["ann"];

  for (const line of ["apply plan.json --yes", UNDO]) {
    const { code, said, failures } = await world.command(line, app);
    assert.deepEqual({ code, sent: routes(world).filter((one) => /member/.test(one)) }, { code: 1, sent: [] }, line);
    assert.match(`${said.acme} ${failures.acme}`, /last owner/);
  }
});

Deno.test("an owner is not demoted when the promotion of the next one fails", async () => {
  await using world = await organization({ owners: ["olga"], members: ["ann"] });
  world.github.faults.push(({ method, path }) =>
    method === "PUT" && path.endsWith("/ann") ? Response.json({ message: "No" }, { status: 422 }) : undefined
  );

  const { failures } = await declare(world, { olga: "member", ann: "admin" }).command(
    APPLY,
    installApp(world, ["acme"]),
  );

  assert.match(failures.acme, /olga: held back, since they are the last owner/);
  assert.ok(!routes(world).includes("PUT memberships/olga"));
});

Deno.test("a login that does not exist is reported, and its holder is not removed under a new name", async () => {
  await using world = await organization({ members: ["ann", "new-name"], outsiders: ["mia"] });
  const members = { octocat: "admin", ann: "admin", "old-name": "member", acme: "member", mia: "member" };

  const { code, said } = await declare(world, members, AUTHORITATIVE).command(APPLY);

  assert.deepEqual({ code, held: held(world.account) }, {
    code: 1,
    held: { octocat: "admin", ann: "admin", "new-name": "member", mia: "member" },
  });
  assert.match(said.acme, /Not declared: new-name[^]*old-name does not exist[^]*acme does not exist/);
});

Deno.test("invitations stop at the daily limit, all else goes on, and the next apply sends the rest", async () => {
  const outsiders = [..."abcde"];
  await using world = await organization({ members: ["zoe"], outsiders });
  world.account.invitationsLeft = 2;
  declare(world, { ...asMembers(outsiders), zoe: "admin" });

  const { code, failures } = await world.command(APPLY);

  assert.deepEqual({ code, sent: routes(world) }, {
    code: 1,
    sent: ["a", "b", "c", "zoe"].map((login) => `PUT memberships/${login}`),
  });
  assert.match(failures.acme, /^member c: .*Apply again tomorrow.\nmember d, member e: not sent/);
  world.account.invitationsLeft = 50;
  assert.equal((await world.converge()).length, 3);
});

Deno.test("undo invites a removed member back, but not a stranger who has taken the login", async () => {
  await using world = await organization({ members: ["ann", "bob"] });
  await declare(world, { octocat: "admin" }, AUTHORITATIVE).converge("--max-removals 2");
  world.github.account("bob").login = "robert";
  world.github.addAccount("bob", "User");

  const { code, said } = await world.command(UNDO);

  assert.deepEqual({ code, held: held(world.account) }, { code: 1, held: { octocat: "admin", ann: "member" } });
  assert.match(said.acme, /bob is not invited back, since someone else has that login now/);
});

Deno.test("undo finds a promoted member under a new login", async () => {
  await using world = await organization({ members: ["ann"] });
  await declare(world, { ann: "admin" }).converge();
  world.github.account("ann").login = "anne";
  world.account.owners = ["octocat", "anne"];

  assert.equal((await world.command(UNDO)).code, 0);
  assert.deepEqual(held(world.account), { octocat: "admin", anne: "member" });
});

Deno.test("members who cannot all be seen are unknown, and nobody is invited", async () => {
  for (const hasManagedUsers of [false, true]) {
    await using world = await organization({ owners: ["olga"], members: ["ann"] });
    world.account.hasManagedUsers = hasManagedUsers;
    const outsider = { GITHUB_TOKEN: world.github.issueToken({ user: "octocat", owners: ["octocat"] }) };

    const { code, said, changes } = await declare(world, { ann: "member" }).command(APPLY, outsider);

    assert.deepEqual({ code, changes }, { code: 1, changes: {} });
    assert.match(said.acme, /^unknown members/);
  }
});

Deno.test("where there are no invitations, a person is added at once", async () => {
  await using world = await organization({ outsiders: ["mia"] });
  world.account.hasManagedUsers = true;
  await declare(world, { mia: "member" }).converge();
  assert.deepEqual(world.account.members, ["mia"]);
});

Deno.test("a removal that does not take is a failure that names the likely cause", async () => {
  await using world = await organization({ members: ["ann"] });
  world.account.viaEnterprise = ["ann"];
  const { failures } = await declare(world, { octocat: "admin" }, AUTHORITATIVE).command(APPLY);
  assert.match(failures.acme, /did not take. An enterprise team/);
});

Deno.test("1,300 members take 14 requests, and a page that fails leaves them all unknown", async () => {
  const members = Array.from({ length: 1290 }, (_, index) => `m${index}`);
  const owners = ["octocat", ..."abcdefghi"];
  await using world = await organization({ owners, members });
  declare(world, { ...asMembers(members), ...Object.fromEntries(owners.map((one) => [one, "admin"])) }, AUTHORITATIVE);
  const isOfMembers = ({ path, body }) => /member|invitation|user/i.test(path + (body?.query ?? ""));

  const { code } = await world.command("plan --ci");
  assert.deepEqual({ code, requests: world.github.requests.filter(isOfMembers).length }, { code: 0, requests: 14 });

  world.github.faults.push(({ body }) =>
    Object.values(body?.variables ?? {}).includes(btoa("100"))
      ? Response.json({ data: { i0: null }, errors: [{ type: "FORBIDDEN", message: "No" }] })
      : undefined
  );
  const { changes, said } = await world.command("plan");
  assert.deepEqual({ changes, said }, { changes: {}, said: { acme: "unknown members: No" } });
});

Deno.test("a collaborator is kept beside a login that does not exist, but not beside any other failure", async () => {
  await using world = await organization({ outsiders: ["blocked"] });
  world.remote("api").collaborators.renamed = "push";
  world.github.inject(
    "api",
    /collaborators\/(former|blocked)$/,
    () => Response.json({ message: "No" }, { status: 404 }),
  );
  const applying = (login: string) =>
    world.forAll({ collaborators: { [login]: "push" }, reconcile: { collaborators: "authoritative" } }).command(APPLY);

  assert.match((await applying("former")).failures.api, /renamed: held back, since former was not found/);
  assert.deepEqual(world.remote("api").collaborators, { renamed: "push" });

  await applying("blocked");
  assert.deepEqual(world.remote("api").collaborators, {});
});

Deno.test("invitations do not water down the share of members who are removed", async () => {
  const invited = [..."pqrstuvwxyz"];
  const invitations = invited.map((login) => ({ login, role: "direct_member" }));
  await using world = await organization({ members: ["a", "b"], invitations });

  const { stderr } = await declare(world, { octocat: "admin", ...asMembers(invited) }, AUTHORITATIVE)
    .command("apply --yes");

  assert.match(stderr, /removes 2 of 3 members/);
  assert.deepEqual(world.writes, []);
});

Deno.test("an undo needs --max-removals to remove more than a quarter, once they have accepted", async () => {
  await using world = await organization({ outsiders: ["a", "b"] });
  await declare(world, asMembers(["a", "b"])).converge();
  acceptInvitations(world.account);

  assert.match((await world.command(UNDO)).stderr, /removes 2 of 3 members/);
  assert.deepEqual(world.writes, []);

  assert.equal((await world.command(`${UNDO} --max-removals 2`)).code, 0);
  assert.deepEqual(world.account.members, []);
});
