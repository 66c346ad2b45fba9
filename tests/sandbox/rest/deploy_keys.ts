import { idOf } from "../ids.ts";
import { onRepo } from "./guards.ts";
import { invalid, noContent, notFound, paged, type Routes } from "./route.ts";
import { LONG_AGO } from "./shapes.ts";

const LIST = "/repos/{owner}/{repo}/keys";

function shape({ origin }, repo, key) {
  const url = `${origin}/api/v3/repos/${repo.fullName}/keys/${idOf(key)}`;
  return { id: idOf(key), url, verified: true, created_at: LONG_AGO, ...key };
}

// There is no route that changes one.
export const deployKeyRoutes: Routes = {
  [`GET ${LIST}`]: onRepo((repo, call) =>
    paged(call.url, repo.deployKeys, (page) => page.map((key) => shape(call, repo, key)))
  ),

  [`POST ${LIST}`]: onRepo((repo, call) => {
    const [type, data, ...comment] = call.body.key.trim().split(/\s+/);
    // The comment is dropped, and a key may write unless it is told otherwise.
    const key = { title: comment.join(" "), read_only: false, ...call.body, key: `${type} ${data}` };
    if (!/^(ssh|ecdsa|sk)-/.test(type) || !data?.startsWith("AAAA")) {
      return invalid("PublicKey", "key is invalid. You must supply a key in OpenSSH public key format");
    }
    if (call.state.repos.some(({ deployKeys }) => deployKeys.some((other) => other.key === key.key))) {
      return invalid("PublicKey", "key is already in use");
    }
    repo.deployKeys.push(key);
    return Response.json(shape(call, repo, key), { status: 201 });
  }),

  [`DELETE ${LIST}/{key_id}`]: onRepo((repo, { params }) => {
    const index = repo.deployKeys.findIndex((key) => idOf(key) === Number(params.key_id));
    return index < 0 ? notFound() : (repo.deployKeys.splice(index, 1), noContent());
  }),
};
