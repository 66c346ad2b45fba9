/** The Latin letters that have no accent to drop. */
const LETTERS: Record<string, string> = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i" };

const OF_ENTERPRISE = /^ent:/i;

/** For a team's slug or its name. A slug stays as it is, even one like `a--b` that no name would get today. */
export function slugOf(written: string): string {
  if (isEnterpriseTeam(written)) return `ent:${slugOf(written.replace(OF_ENTERPRISE, ""))}`;
  return /^[a-z\d_][a-z\d_-]*$/.test(written) ? written : slugFromName(written);
}

/** The slug that GitHub gives a team of this name. Empty where that cannot be foretold. */
export function slugFromName(name: string): string {
  return name.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "")
    .replace(/[^ -~]/g, (letter) => LETTERS[letter] ?? " ").match(/\w+/g)?.join("-") ?? "";
}

export function isEnterpriseTeam(slug: string): boolean {
  return OF_ENTERPRISE.test(slug);
}
