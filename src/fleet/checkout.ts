import type { Git } from "../git/git.ts";
import { parseRemoteUrl } from "../git/remote_url.ts";
import { currentHost } from "../github/host.ts";
import type { RepoAddress } from "../github/repo.ts";
import { UserError } from "../ui/errors.ts";
import { isOnOurHost } from "./reference.ts";

/** A checkout of the user's, as far as it takes to work in a fresh clone of it instead. */
export interface Checkout extends RepoAddress {
  path: string;
  /** Of `path` within the repo, with a last slash. */
  prefix: string;
  url: string;
  /** They give a clone the same author. */
  cloneOptions: string[];
}

export async function readCheckout(git: Git, path: string): Promise<Checkout> {
  const [inside, prefix = ""] =
    (await git.read(path, ["rev-parse", "--is-inside-work-tree", "--show-prefix"], { answers: [128] })).stdout.split(
      "\n",
    );
  if (inside !== "true") throw new UserError(`${path} is not in a git checkout`, "Check the path.");
  const { stdout } = await git.read(path, [
    "config",
    "--get-regexp",
    "^(remote\\.origin\\.url|user\\.(name|email|signingkey))$",
  ], { answers: [1] });
  const settings = new Map(stdout.matchAll(/^(\S+) (.*)$/gm).map(([, key, value]) => [key!, value!]));
  const url = settings.get("remote.origin.url") ?? "";
  const [address, host] = [parseRemoteUrl(url), currentHost(git.context.env)];
  if (!address || !isOnOurHost({ host: address.host, isSsh: address.transport === "ssh" }, git.context)) {
    throw new UserError(
      `the origin of ${path} is not on ${new URL(host.webUrl).host}`,
      "Check the remote, and GH_HOST.",
    );
  }
  const cloneOptions = [...settings].filter(([key]) => key.startsWith("user.")).map(([key, value]) =>
    `--config=${key}=${value}`
  );
  return { path, prefix, url, cloneOptions, owner: address.owner, name: address.name };
}
