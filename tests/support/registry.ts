import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { Buffer } from "node:buffer";

/** A tarball that holds a manifest alone. */
function tarballOf(manifest: object): Uint8Array {
  const content = Buffer.from(JSON.stringify(manifest));
  const header = Buffer.alloc(512);
  const fields = {
    0: "package/package.json",
    100: "0000644",
    108: "0000000",
    116: "0000000",
    124: content.length.toString(8).padStart(11, "0"),
    136: "00000000000",
    148: " ".repeat(8),
    156: "0",
    257: "ustar\u000000",
  };
  for (const [offset, text] of Object.entries(fields)) header.write(text, Number(offset));
  header.write(`${header.reduce((sum, byte) => sum + byte).toString(8).padStart(6, "0")}\0`, 148);
  return gzipSync(Buffer.concat([header, content, Buffer.alloc(1536 - content.length % 512)]));
}

/** A package registry on loopback. */
export class Registry implements AsyncDisposable {
  readonly #releases = [];
  readonly #server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => this.#answer(request));
  readonly url = `http://127.0.0.1:${this.#server.addr.port}`;

  /** The last one of a name is its latest. */
  publish(manifest, tarball = tarballOf(manifest)) {
    const digest = (kind: string, encoding: string) => createHash(kind).update(tarball).digest(encoding);
    const address = `${this.url}/${manifest.name}/-/${manifest.name.split("/").at(-1)}-${manifest.version}.tgz`;
    const dist = { tarball: address, shasum: digest("sha1", "hex"), integrity: `sha512-${digest("sha512", "base64")}` };
    this.#releases.push({ manifest: { ...manifest, dist }, tarball });
  }

  /** What points each package manager here, and nowhere else. */
  get environment() {
    return {
      ...Object.fromEntries(
        [
          "npm_config_registry",
          "pnpm_config_registry",
          "YARN_REGISTRY",
          "YARN_NPM_REGISTRY_SERVER",
          "BUN_CONFIG_REGISTRY",
        ].map((name) => [name, this.url]),
      ),
      ...{
        npm_config_audit: "false",
        npm_config_update_notifier: "false",
        pnpm_config_update_notifier: "false",
        NO_UPDATE_NOTIFIER: "1",
      },
      ...{
        YARN_UNSAFE_HTTP_WHITELIST: "127.0.0.1",
        YARN_ENABLE_TELEMETRY: "0",
        YARN_ENABLE_HARDENED_MODE: "0",
        DO_NOT_TRACK: "1",
      },
    };
  }

  #answer(request: Request): Response {
    const path = decodeURIComponent(new URL(request.url).pathname);
    const release = this.#releases.find(({ manifest }) => manifest.dist.tarball === this.url + path);
    if (release) return new Response(release.tarball);
    const all = this.#releases.map(({ manifest }) => manifest).filter(({ name }) => `/${name}` === path);
    if (all.length === 0) return Response.json({ error: "Not found" }, { status: 404 });
    const byVersion = (pick) => Object.fromEntries(all.map((one) => [one.version, pick(one)]));
    return Response.json({
      name: all[0].name,
      "dist-tags": { latest: all.at(-1).version },
      versions: byVersion((one) => one),
      time: byVersion(() => "2020-01-01T00:00:00.000Z"),
    });
  }

  [Symbol.asyncDispose]() {
    return this.#server.shutdown();
  }
}
