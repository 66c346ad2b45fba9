import { isAdmin } from "../access.ts";
import { idOf } from "../ids.ts";
import { connection } from "./connection.ts";

export function keyAndMilestoneFields({ grant }, repo) {
  return {
    // A user who is no admin is shown none, and no error.
    deployKeys: (page) =>
      connection(
        isAdmin(grant, repo.owner) || !grant.user ? repo.deployKeys : [],
        page,
        (key) => ({ ...key, readOnly: key.read_only }),
      ),
    milestones(args) {
      const nodes = repo.milestones.map((one) => {
        const { title, description = null, state = "open", due_on: dueOn = null } = one;
        return { number: idOf(one), title, description, state: state.toUpperCase(), dueOn };
      });
      return connection(nodes.filter(({ state }) => args.states?.includes(state) ?? true), args);
    },
  };
}
