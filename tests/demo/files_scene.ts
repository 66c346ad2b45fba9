import type { Stage } from "./stage.ts";

const POLICY = `organization: acme
groups:
  service:
    match: { topics: [service] }
    files:
      - { path: .github/CODEOWNERS, content: "* @acme/platform\\n" }
      - { path: renovate.json, merge: true, content: { automerge: true } }
`;

export async function filesScene({ world, say, ghorgsync }: Stage) {
  await world.remote("api").commit({ "renovate.json": '{\n  // Mondays only\n  "schedule": "monday"\n}\n' });
  say("Files are shared the same way, without cloning. A merge keeps what each repo has. This is files.yml:");
  world.folder.write({ "files.yml": POLICY });
  console.log(POLICY);
  await ghorgsync("apply", "files.yml", "--yes");
}
