// What the tests of all resources need to know of each. resources/KEY.ts exports it, for the collection of that key.
import { COLLECTIONS } from "../../src/policy/resources/list.ts";

export const FIXTURES = await Promise.all(
  COLLECTIONS.filter(({ isCore }) => !isCore).map(async ({ key, orgKey, isFixed }) => ({
    ...{ key, orgKey, isFixed },
    ...await import(`./resources/${key}.ts`),
  })),
);
