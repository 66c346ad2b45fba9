import assert from "node:assert/strict";
import * as fc from "fast-check";
import { fillGoTemplate } from "../../src/files/templates/go.ts";
import { fillNunjucks } from "../../src/files/templates/nunjucks.ts";
import { UserError } from "../../src/ui/errors.ts";
import { QUICK } from "../support/seed.ts";

const go = (text: string) =>
  fillGoTemplate(text, { repo: { owner: "acme", name: "api" }, vars: { a: "1", bin: "<% .Repo.Name %>d" } });
const nunjucks = (text: string) => fillNunjucks(text, { list: [1, 2], user: { name: "a<b" } }, () => undefined);

Deno.test("what templates give", () => {
  for (
    const [fill, text, expected] of [
      [go, "<% .Vars.bin %> {{ .Version }} ${{ x }}", "apid {{ .Version }} ${{ x }}"],
      [go, 'a \n<%- if eq .Vars.a "2" %>b<% else if not (index .Vars "x") -%>\n c<% end %>', "ac"],
      [go, '<% "%>" %><% .Repo.Name | printf "%q" %><%/* none */%>', '%>"api"'],
      [nunjucks, "{{ user.name | upper }} {{ nope | default('d') }} ${{ a.b }}", "A<B d ${{ a.b }}"],
      [nunjucks, "{% for n in list %}\n  {% if not loop.last %}\n{{ n + 1 }}\n  {% endif %}\n{% endfor %}\n", "2\n"],
    ]
  ) assert.equal(fill(text), expected);
});

Deno.test("a template cannot run code, name what is unknown, or go on for ever", () => {
  for (
    const [fill, text] of [
      [go, "<% .Vars.nope %>"],
      [go, "<% .Vars.constructor %>"],
      [go, '<% call .Repo "x" %>'],
      [go, "<% if .Vars.a %>"],
      [nunjucks, "{{ nope }}"],
      [nunjucks, `${"{% for a in [1,2,3,4,5,6,7,8,9] %}".repeat(9)}${"{% endfor %}".repeat(9)}`],
    ]
  ) assert.throws(() => fill(text), UserError, text);
});

Deno.test("any template gives text or a clear error, and text without tags gives itself", async () => {
  const soup = (...words: string[]) =>
    fc.array(fc.constantFrom(" ", "\n", "x", '"', "(", ")", "|", "1", "if ", "else", ...words), { maxLength: 14 }).map((
      list,
    ) => list.join(""));
  for (
    const [fill, texts] of [
      [go, soup("<%", "%>", "<%- ", " -%>", "end", ".Vars.a", ".Vars", "index ", "eq ", "and ", "len ")],
      [
        nunjucks,
        soup("{{", "}}", "{%", "%}", "${{", "endif", "for a in ", "endfor", "list", "user.", "[", "]", "set a="),
      ],
    ]
  ) {
    await fc.assert(
      fc.property(texts, (text) => {
        try {
          const result = fill(text);
          assert.ok(/<%|\{[{%]|[%}]\}/.test(text) ? typeof result === "string" : result === text);
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
        }
      }),
      QUICK,
    );
  }
});

Deno.test("any nest of conditions gives its plain text and its values, in both kinds of template", async () => {
  const plain = fc.constantFrom("x", "${{ b }}", "%", "< ", "é", "} ").map((text) => ({ go: text, jinja: text, text }));
  const value = fc.constant({ go: "<% .Vars.a %>", jinja: "{{ a }}", text: "1" });
  const { sequence } = fc.letrec((tie) => ({
    sequence: fc.array(fc.oneof({ maxDepth: 3 }, plain, value, tie("choice")), { maxLength: 3 }).map((parts) =>
      Object.fromEntries(["go", "jinja", "text"].map((key) => [key, `(${parts.map((part) => part[key]).join("")})`]))
    ),
    choice: fc.tuple(fc.constantFrom("1", "2"), tie("sequence"), tie("sequence")).map(([wanted, yes, no]) => ({
      go: `<% if eq .Vars.a "${wanted}" %>${yes.go}<% else %>${no.go}<% end %>`,
      jinja: `{% if a == "${wanted}" %}${yes.jinja}{% else %}${no.jinja}{% endif %}`,
      text: wanted === "1" ? yes.text : no.text,
    })),
  }));
  await fc.assert(
    fc.property(
      sequence,
      (one) => assert.deepEqual([go(one.go), fillNunjucks(one.jinja, { a: "1" })], [one.text, one.text]),
    ),
    QUICK,
  );
});
