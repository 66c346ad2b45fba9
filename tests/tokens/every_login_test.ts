// Every command under every kind of login: with what the manual names, and with one permission or scope fewer.
import assert from "node:assert/strict";
import { buildProgram } from "../../src/cli/program.ts";
import { allCommands, commandPath } from "../../src/cli/tree.ts";
import { entriesOf, type Need, permissionNames } from "../../src/github/permissions.ts";
import { LOGINS, type TestLogin } from "../support/logins.ts";
import { WINDOWS } from "../support/world.ts";
import { COLUMNS } from "./jobs.ts";

interface Trial {
  granted: Need;
  /** By the name that a refusal must give. */
  missing: string[];
}

/** The trial that lacks least comes last. */
function trialsOf({ scopes, canHave }: TestLogin, needed: Need): Trial[] {
  if (scopes) {
    const all = [...new Set([...scopes, ...needed.scopes])];
    return [...needed.scopes, undefined].map((less) => ({
      granted: { permissions: {}, scopes: all.filter((scope) => scope !== less) },
      missing: less ? [`"${less}"`] : [],
    }));
  }
  if (!canHave) return [{ granted: { permissions: {}, scopes: [] }, missing: ["token"] }];
  const { possible = [], impossible = [] } = Object.groupBy(
    entriesOf(needed.permissions),
    ([name]) => canHave(name) ? "possible" : "impossible",
  );
  return [...possible, undefined].map((less) => {
    // One fewer than write or admin is read.
    const lowered = ([name, level]) => level !== "read" && name !== "workflows" ? [[name, "read"]] : [];
    const left = possible.flatMap((one) => one === less ? lowered(one) : [one]);
    return {
      granted: { permissions: Object.fromEntries(left), scopes: [] },
      missing: [
        // With none of it, reading may be refused before writing is tried.
        ...permissionNames(Object.fromEntries(impossible)).map((name) => name.replace(/(write|admin)$/, "")),
        ...permissionNames(Object.fromEntries(less ? [less] : [])),
      ],
    };
  });
}

for (const { name, needed, job } of COLUMNS) {
  Deno.test(`${name} works under each login, or names what it lacks`, { ignore: WINDOWS }, async () => {
    const faults = [];
    let world;
    const discard = async () => {
      await world?.[Symbol.asyncDispose]();
      world = undefined;
    };
    try {
      for (const [kind, login] of Object.entries(LOGINS)) {
        if (needed.isForUsers && login.isInstallation) continue;
        for (const { granted, missing } of trialsOf(login, needed)) {
          world ??= await job.prepare();
          const before = world.folder.names();
          const { code, stdout, stderr } = await world.run(job.line.split(" "), login.logIn(world, granted));
          const said = (stdout + stderr).replaceAll('\\"', '"');
          const isDone = !!job.isDone(world, stdout);
          const works = isDone && code === (job.code ?? 0);
          const explains = missing.some((one) => said.includes(one)) && login.howTo.test(said);
          const canSpare = missing.every((one) => job.spare?.some((spare) => one.startsWith(spare)));
          // `import` goes on without its optional parts, and says so in notes.
          const refusals = said.replace(/^Left out of .*/gm, "");
          const isRight = works && canSpare ? !/needs the (permission|")|lacks the/.test(refusals) : explains;
          if (!isRight) faults.push(`${kind}, without ${missing.join(" and ") || "nothing"}: exit ${code}\n${said}`);
          const hasWritten = world.github.writes.some(({ status, path }) =>
            status < 300 && !/access_tokens/.test(path)
          );
          const isNew = world.folder.names().some((one) => !before.includes(one) && one !== ".ghorgsync.d");
          if (!job.isRead && (isDone || hasWritten || isNew)) await discard();
        }
      }
    } finally {
      await discard();
    }
    assert.ok(faults.length === 0, faults.join("\n\n"));
  });
}

Deno.test("each command that asks GitHub has a column", () => {
  const local = /^(init|doctor|completions|validate|campaign (foreach|commit|diff))$/;
  const names = allCommands(buildProgram(assert.fail)).filter(({ commands }) => commands.length === 0)
    .map((command) => commandPath(command).slice(1).join(" "));
  const hasColumn = (command: string) =>
    COLUMNS.some(({ name }) => [command, command.split(" ")[0]].includes(name.replace(/ of .*/, "")));
  assert.deepEqual(names.filter((name) => !local.test(name) && !hasColumn(name)), []);
});
