import * as fc from "fast-check";

const one = fc.constantFrom;
export const entry = fc.uniqueArray(
  fc.record({
    title: one("1.10", "Next", "next"),
    description: one("", "a: b # c", "two\nlines\n"),
    state: one("open", "closed"),
    due_on: one(null, "2027-01-31", "2027-07-01T00:00:00Z"),
  }, { requiredKeys: ["title"] }),
  { maxLength: 1 },
);
export const empty = [];
export const held = ({ milestones }) => milestones.map((one) => ({ ...one, description: one.description || null }));

export const job = { repositories: { api: { milestones: [{ title: "v1" }] } } };

const have = { v1: { id: 4, value: { title: "v1", description: "", state: "closed", due_on: "2027-01-31" } } };

export const table = [
  [{ v1: { title: "v1", due_on: "2027-01-31" } }, have, [], []],
  [{ V1: { title: "V1", due_on: null } }, have, ["update V1"], [["PATCH R/milestones/4", {
    title: "V1",
    due_on: null,
  }]]],
  [{ v2: { title: "v2", due_on: "2027-02-01" } }, have, ["add v2", "remove v1 cannot_be_undone"], [
    ["POST R/milestones", { title: "v2", due_on: "2027-02-01T12:00:00Z" }],
    ["DELETE R/milestones/4"],
  ]],
];
