// A config written for common-repo gives that tool's result, or says where it does not.
import assert from "node:assert/strict";
import { CONFIG, InheritWorld } from "../support/inherit.ts";

const ALL = { include: ["**"] };
const STRIP = { rename: [{ "^src/": "" }] };

/** The exit code and the document of `apply --json`. */
async function applied(world: InheritWorld, flags = "--force") {
  const { code, stdout } = await world.inherit(`apply --json ${flags}`.trim());
  return { code, ...JSON.parse(stdout) };
}

Deno.test("the repo's own renamed file beats an earlier upstream's, and overwriting a committed one is told", async () => {
  await using world = new InheritWorld();
  world.config(await world.release("base", { a: "base", b: "base" }, [ALL]), { include: ["src/**"] }, STRIP);
  world.folder.git("init", "--quiet");
  world.folder.commit({ "src/a": "own", a: "committed" });

  const [first, second] = [await applied(world, ""), await applied(world, "")];

  assert.deepEqual(world.files, { "src/a": "own", a: "own", b: "base" });
  assert.match(
    first.warnings.join("\n"),
    /^\.common-repo\.yaml:1: rename overwrites a file that is already here: a\. .*$/,
  );
  assert.deepEqual(second.warnings, []);
});

Deno.test("auto-merge names the items that it drops, and the key that it names keeps them", async () => {
  await using world = new InheritWorld();
  const merge = { "auto-merge": "ci.yml" };
  world.config(await world.release("base", { "ci.yml": "job: { steps: [both, base] }\n" }, [ALL, { yaml: merge }]));
  const own = { "ci.yml": "job: { steps: [both, own, { run: test }] }\n" };
  world.folder.write(own);

  const { warnings } = await applied(world);
  const replaced = world.files;
  world.config(world.from("base", { with: [{ yaml: { ...merge, array_mode: "append_unique" } }] })).folder.write(own);

  assert.deepEqual(replaced, { "ci.yml": "job: { steps: [both, base] }\n" });
  assert.match(
    warnings.join("\n"),
    /^\S+base@v1.0.0:\S+:1: .* drops "own", {"run":"test"} from job.steps: ci.yml.* array_mode: append_unique.*$/,
  );
  assert.deepEqual((await applied(world)).warnings, []);
  assert.deepEqual(world.files, { "ci.yml": "job: { steps: [both, own, { run: test }, base] }\n" });
});

Deno.test("a dry run that uncommitted work would stop still lists the files", async () => {
  await using world = new InheritWorld();
  world.config(await world.release("base", { a: "new", b: "new" }, [ALL])).folder.write({ a: "mine" });

  assert.partialDeepStrictEqual(await applied(world, "--dry-run"), {
    code: 1,
    error: { hint: "Commit that first, or pass --force." },
    files: [{ path: "a", status: "modified" }, { path: "b", status: "added" }],
    uncommitted: ["a"],
    written: false,
  });
});

Deno.test("an upstream's XML merge is refused by name, unless its file is excluded", async () => {
  await using world = new InheritWorld();
  world.config(await world.release("base", { a: "", "pom.xml": "<a/>" }, [ALL, { xml: { "auto-merge": "pom.xml" } }]));

  const { code, error } = await applied(world);

  assert.deepEqual({ code, files: world.files }, { code: 1, files: {} });
  assert.match(error.message, /base@v1.0.0:\S+:1: xml: pom.xml: XML is not supported/);
  assert.deepEqual(await world.config(world.from("base", { with: [{ exclude: ["pom.xml"] }] })).converge(), { a: "" });
});

Deno.test("validate --strict fails on a pattern that matches nothing, and not on an upstream's self", async () => {
  await using world = new InheritWorld();
  world.folder.write({ own: "" });
  world.config(await world.release("base", { a: "" }, [ALL, { self: [{ newer: [] }] }]), { include: ["own", "typo"] });

  const { code, stderr } = await world.inherit("validate --check-repos --strict");

  assert.equal(code, 1);
  assert.equal(stderr, `warning: ${CONFIG}:1: include matches no file with "typo". Check the spelling.\n`);
});
