import assert from "node:assert/strict";
import pMap from "p-map";
import { makeCertificates } from "../sandbox/certificates.ts";
import { ORG, World } from "../support/world.ts";
import { measure, median, type Row } from "./measure.ts";

const DELAY_MS = { api: 300, git: 120 };
const FILES = 30;

export async function organization(count: number, secure: boolean) {
  const tls = secure ? await makeCertificates() : undefined;
  const world = new World({ tls, checkResponses: false, alwaysStartsGit: true });
  delete world.env.GIT_TEMPLATE_DIR;
  if (tls) {
    // Both sides load the machine's real certificates too, as they would for github.com.
    const system = await Deno.readTextFile("/etc/ssl/certs/ca-certificates.crt").catch(() => "");
    const bundle = world.home.write({ "bundle.pem": system + tls.authority }).at("bundle.pem").dir;
    Object.assign(world.env, { SSL_CERT_FILE: bundle, GIT_SSL_CAINFO: bundle });
  }
  const names = Array.from({ length: count }, (_, index) => `repo-${String(index).padStart(4, "0")}`);
  await pMap(names, (name) => {
    const files = Array.from(
      { length: FILES },
      (_, index) => [`src/${index % 5}/${index}.txt`, `${name} ${index}\n`.repeat(50)],
    );
    return world.github.addRepo(ORG, name, { files: Object.fromEntries(files) });
  }, { concurrency: 4 });
  world.home.write({ names: names.join("\n") + "\n" });
  const baselineFolder = world.home.at("baseline");

  const xargs = (command: string) =>
    measure(() =>
      world.start([], {}, { program: ["sh", "-c", `xargs -P16 -I{} ${command} < ../names`], cwd: baselineFolder.dir })
    );
  const ours = async (expected: RegExp) => {
    world.github.requests = [];
    const measurement = await measure(() => world.start());
    assert.match(measurement.stdout, expected);
    return measurement;
  };
  return {
    world,
    ours,
    xargs,
    pull: () => xargs("git -C {} pull --quiet --ff-only"),
    clone: () => xargs(`git clone --quiet ${world.github.urlOf(`${ORG}/{}`)}`),
    empty() {
      if (baselineFolder.has()) baselineFolder.remove(".");
      Deno.mkdirSync(baselineFolder.dir);
      for (const name of names) if (world.folder.has(name)) world.folder.remove(name);
    },
    [Symbol.asyncDispose]: () => world[Symbol.asyncDispose](),
  };
}

/** The two take turns, so that a slow spell of the machine falls on both. */
export async function race(runs: number, prepare: () => unknown, ours, baseline) {
  const times = { ours: [] as number[], baseline: [] as number[] };
  for (let run = 0; run < runs; run++) {
    await prepare();
    for (const side of run % 2 ? ["baseline", "ours"] : ["ours", "baseline"]) {
      times[side].push((await (side === "ours" ? ours() : baseline())).seconds);
    }
  }
  return { ours: median(times.ours), baseline: median(times.baseline) };
}

const seconds = (value: number) => `${value.toFixed(1)} s`;

export function atMost(scenario: string, { ours, baseline }, factor: number): Row {
  const result = `${(ours / baseline).toFixed(2)}x the time`;
  return {
    scenario,
    ours: seconds(ours),
    baseline: seconds(baseline),
    result,
    target: `${factor}x at most`,
    met: ours / baseline <= factor,
  };
}

function faster(scenario: string, { ours, baseline }, factor: number): Row {
  const result = `${(baseline / ours).toFixed(1)}x faster`;
  return {
    scenario,
    ours: seconds(ours),
    baseline: seconds(baseline),
    result,
    target: `${factor}x`,
    met: baseline / ours >= factor,
  };
}

async function* againstXargs(secure: boolean, runs: number): AsyncGenerator<Row> {
  await using org = await organization(200, secure);
  const { github } = org.world;
  const transport = secure ? "TLS" : "plain HTTP";
  github.delayMs = DELAY_MS;

  yield atMost(
    `First clone, ${transport}`,
    await race(runs, org.empty, () => org.ours(/cloned: 200 /), org.clone),
    1.15,
  );
  const quiet = await race(runs, () => {}, () => org.ours(/cloned: 0 \| updated: 0 /), org.pull);
  yield faster(`Nothing changed, ${transport}`, quiet, secure ? 4.5 : 3);

  const push = () =>
    Promise.all(
      github.repos.filter((_, index) => index % 20 === 0).map((repo) =>
        repo.commit({ "news.txt": crypto.randomUUID() })
      ),
    );
  yield faster(`5% changed, ${transport}`, await race(runs, push, () => org.ours(/updated: 10 /), org.pull), 2.5);
}

async function* atScale(runs: number): AsyncGenerator<Row> {
  await using org = await organization(2000, true);
  const { github } = org.world;
  const all = github.repos;
  let firstCost: number | undefined;
  for (const count of [500, 1000, 2000]) {
    github.repos = all.slice(0, count);
    github.delayMs = DELAY_MS;
    const cloning = await org.ours(new RegExp(`total: ${count} .* errors: 0`));
    const quiet = [];
    for (let run = 0; run < runs; run++) quiet.push(await org.ours(/cloned: 0 \| updated: 0 /));
    const time = median(quiet.map((one) => one.seconds));
    const peak = Math.max(...[cloning, ...quiet].map((one) => one.peakMegabytes ?? NaN));
    const cost = 1000 * time / count;
    firstCost ??= cost;
    yield {
      scenario: `Nothing changed, TLS, ${count} repos`,
      ours: seconds(time),
      result: `${cost.toFixed(1)} ms a repo, peak ${peak.toFixed(0)} MB`,
      target: "linear, under 250 MB",
      met: cost <= 1.15 * firstCost && !(peak >= 250),
    };
  }
}

export const syncBenchmarks = {
  http: (runs: number) => againstXargs(false, runs),
  tls: (runs: number) => againstXargs(true, runs),
  scale: atScale,
};
