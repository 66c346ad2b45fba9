import assert from "node:assert/strict";
import { measure, type Row } from "./measure.ts";
import { atMost, organization, race } from "./sync.ts";

// Long enough to be work. Both sides start the same processes.
const COMMAND = ["sh", "-c", "git grep -l repo | xargs sed -i s/repo/repo/ && git status --short"];

export async function* campaign(runs: number): AsyncGenerator<Row> {
  await using site = await organization(200, false);
  const { world } = site;
  const names = world.github.repos.map(({ fullName }) => fullName);
  world.folder.write({ ".campaign": "version: 1\nbranch: bump\n", "repos.txt": names.join("\n") });
  world.github.delayMs = { api: 300, git: 120 };
  const ours = (args: string[], expected: RegExp) => async () => {
    const measurement = await measure(() => world.start(["campaign", ...args]));
    assert.match(measurement.stdout, expected);
    return measurement;
  };
  const empty = () => {
    site.empty();
    if (world.folder.has("work")) world.folder.remove("work");
  };
  yield atMost("`campaign clone`, 200 repos", await race(runs, empty, ours(["clone"], /cloned: 200/), site.clone), 1.2);
  const baseline = () => site.xargs(`sh -c 'cd {} && ${COMMAND[2]}'`);
  yield atMost(
    "`campaign foreach`, 200 repos",
    await race(runs, () => {}, ours(["foreach", "--", ...COMMAND], /ok: 200/), baseline),
    1.2,
  );
}
