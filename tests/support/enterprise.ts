import { ENTERPRISE_HOST, makeCertificates } from "../sandbox/certificates.ts";
import { startProxy } from "../sandbox/proxy.ts";
import { World } from "./world.ts";

/** A world whose GitHub has a name outside the standard permissions. A proxy keeps all its traffic on loopback. */
export async function enterpriseWorld(repos: Parameters<typeof World.with>[0]) {
  const tls = await makeCertificates();
  const world = await World.with(repos, { tls });
  const proxy = startProxy(world.github.port);
  const authority = world.home.write({ "authority.pem": tls.authority }).at("authority.pem").dir;
  const trust = { SSL_CERT_FILE: authority, GIT_SSL_CAINFO: authority };
  Object.assign(world.env, { GITHUB_API_URL: undefined, GH_HOST: ENTERPRISE_HOST, HTTPS_PROXY: proxy.url, ...trust });
  return {
    world,
    proxy,
    async [Symbol.asyncDispose]() {
      proxy[Symbol.dispose]();
      await world[Symbol.asyncDispose]();
    },
  };
}
