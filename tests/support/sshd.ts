import { join } from "node:path";
import { decoded } from "./git.ts";
import { until, type World } from "./world.ts";

const SSHD = "/usr/sbin/sshd";

export function hasSshd(): boolean {
  try {
    // As root it needs this folder, which only a running service makes.
    if (Deno.uid() === 0) Deno.mkdirSync("/run/sshd", { recursive: true });
    return Deno.statSync(SSHD).isFile;
  } catch {
    return false;
  }
}

const run = (program: string, ...args: string[]) =>
  decoded(new Deno.Command(program, { args }).outputSync()).stdout.trim();

/** A real sshd on loopback that serves the sandbox's repos, and a real ssh on the program's PATH that is aimed at it. */
export async function startSshd(world: World) {
  const folder = world.home.at("ssh").write({ known_hosts: "" });
  const at = (name: string) => join(folder.dir, name);
  for (const key of ["host", "user"]) run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", at(key));
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const { port } = listener.addr;
  listener.close();

  const routes = world.github.repos.map(({ fullName, dir }) => `*${fullName}.git*) exec git upload-pack ${dir};;`);
  const serve = world.script("serve", `case "$SSH_ORIGINAL_COMMAND" in ${routes.join(" ")} esac; exit 1`);
  folder.write({
    sshd_config: `ListenAddress 127.0.0.1:${port}\nHostKey ${at("host")}\nAuthorizedKeysFile ${at("user.pub")}\n` +
      `PidFile ${at("pid")}\nStrictModes no\nPasswordAuthentication no\nKbdInteractiveAuthentication no\n` +
      `AcceptEnv GIT_PROTOCOL\nForceCommand ${serve}\n`,
    config: `Port ${port}\nIdentityFile ${at("user")}\nUserKnownHostsFile ${at("known_hosts")}\n`,
  });
  world.script("ssh", `exec /usr/bin/ssh -F ${at("config")} -l ${run("id", "-un")} "$@"`);
  const server = new Deno.Command(SSHD, { args: ["-D", "-f", at("sshd_config")] }).spawn();
  await until(() => folder.has("pid"), "sshd");
  return {
    trustHost: () => folder.write({ known_hosts: `[127.0.0.1]:${port} ${folder.read("host.pub")}` }),
    loseKey: () => folder.remove("user"),
    async [Symbol.asyncDispose]() {
      server.kill();
      await server.status;
    },
  };
}
