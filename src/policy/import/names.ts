export function unusedName(wish: string, taken: { has(name: string): boolean }): string {
  const slug = wish.toLowerCase().replace(/[^a-z\d]+/g, "-").replace(/^-|-$/g, "") || "unnamed";
  let name = slug;
  for (let number = 2; taken.has(name); number++) name = `${slug}-${number}`;
  return name;
}
