import type { Stage } from "./stage.ts";

export async function syncScene({ world, say, ghorgsync }: Stage) {
  say("An empty folder, and an organization with public, private and archived repos.");
  await ghorgsync("init", "acme");
  await ghorgsync();

  await aDayOfWork({ world, say });
  await ghorgsync();

  say("Is there work on this laptop that exists nowhere else?");
  await ghorgsync("--status");
}

export async function aDayOfWork({ world, say }: Pick<Stage, "world" | "say">) {
  say("Colleagues push to four repos and rename a fifth. One of the pushes adds a .env file.");
  await world.remote("api").commit({ "orders.go": "package main\n" });
  await world.remote("web").commit({ "src/cart.ts": "export const cart = [];\n" });
  await world.remote("infra").commit({ "dns.tf": "# DNS records\n" });
  await world.remote("billing").commit({ ".env": "STRIPE_KEY=\n" });
  world.github.move(world.remote("docs"), "acme", "handbook");

  say("Here: edits in web, a branch in infra, an ignored .env in billing, and a stray folder.");
  world.clone("web").write({ "src/app.ts": "export const title = 'Acme Shop';\n", "notes.md": "Try a dark theme.\n" });
  world.clone("infra").git("switch", "--quiet", "--create", "new-region");
  world.clone("infra").commit({ "eu.tf": "# The EU region\n" });
  world.clone("billing").write({ ".env": "STRIPE_KEY=mine\n" });
  world.folder.write({ "scratch/ideas.txt": "Rewrite it all?\n" });
}
