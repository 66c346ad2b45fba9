/** The Latin letters that have no accent to drop. */
const LETTERS: Record<string, string> = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i" };

const OF_ENTERPRISE = /^ent:/i;

/** The slug that GitHub makes of a team's name; a slug stays as it is. Empty where that cannot be foretold. */
export function slugOf(name: string): string {
  if (isEnterpriseTeam(name)) return `ent:${slugOf(name.replace(OF_ENTERPRISE, ""))}`;
  return name.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "")
    .replace(/[^ -~]/g, (letter) => LETTERS[letter] ?? " ").match(/\w+/g)?.join("-") ?? "";
}

export function isEnterpriseTeam(slug: string): boolean {
  return OF_ENTERPRISE.test(slug);
}
