// Registers the tests of several files as one, since each file alone would load and compile GitHub's schemas anew.
for (const file of Deno.args) await import(new URL(`../../${file}`, import.meta.url).href);
