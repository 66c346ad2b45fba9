// Each text in these tables is what Go 1.26's text/template gives, or refuses.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { fillGoTemplate } from "../../src/files/templates/go.ts";
import { QUICK, soupOf, unlessRefused } from "../support/seed.ts";

const VARS = { n: "10", no: "false", empty: "", word: "é😀", "2": "<% .Repo.Name %>", "10": '<% index .Vars "n" %>' };
const fill = (text: string, vars = VARS) => fillGoTemplate(text, { repo: { owner: "acme", name: "api" }, vars });

const GIVES = [
  // Trimming and comments
  ["a \t\r\n<%- 1 -%>\r\n b", "a1b"],
  ["a\u00a0<%- 1 -%>\fb", "a\u00a01\fb"],
  ["a <%-1%> b", "a -1 b"],
  ["a <%- /* %> */ -%> b", "ab"],
  // Literals
  ['<% "\\x41\\101\\u00e9\\U0001F600\\xc3\\xa9\\a" %>', "AAé😀é\x07"],
  ["<% `a\\n\r\n%>` %>", "a\\n\n%>"],
  ["<% print 010 0x1e 0b11 1_000 +2 -0 %>", "8 30 3 1000 2 0"],
  // Truth and comparisons
  ["<% if .Vars.no %>yes<% end %><% if .Vars.empty %>a<% else if 0 %>b<% else %>c<% end %>", "yesc"],
  ['<% or .Vars.empty "d" %> <% and 0 .Vars.missing %> <% or 1 .Vars.missing %> <% "" | or 0 %>', "d 0 1 "],
  [
    '<% eq .Vars.n "9" "10" %> <% lt .Vars.n "9" %> <% lt 10 9 %> <% lt "～" "😀" %> <% ge 2 2 %>',
    "true true false true true",
  ],
  // Texts are bytes
  ["<% len .Vars.word %> <% slice .Vars.word 0 2 %> <% slice .Repo.Name 1 %> <% index .Repo.Name 0 %>", "6 é pi 97"],
  // Printing
  ['<% print 1 2 "a" 3 true %>|<% println "a" "b" %>', "1 2a3 true|a b\n"],
  ['<% printf "%-5s|%4s|%.1s|%05d|%x|%t|%v%%" "a" .Vars.word "bc" -42 255 true 1 %>', "a    |  é😀|b|-0042|ff|true|1%"],
  ['<% printf "%q" "\\x00\\x7f\\u00a0\\v é\\"" %>', '"\\x00\\x7f\\u00a0\\v é\\""'],
  [
    `<% html "<'&\\">" %> <% js "<'=\\n" %> <% urlquery "a b/é~*" %>`,
    "&lt;&#39;&amp;&#34;&gt; \\u003C\\'\\u003D\\u000A a+b%2F%C3%A9~%2A",
  ],
  // Variables and blocks
  ["<% $a := 1 %><% if true %><% $a = 2 %><% $a := 3 %><% end %><% $a %>", "2"],
  ["<% with .Vars.empty %>a<% else with $r := .Repo %><% .Name %><% $r.Owner %><% $.Vars.n %><% end %>", "apiacme10"],
  ["<% with .Vars.empty %><% else %><% (.Repo).Name %><% end %>", "api"],
  ["<% range $k, $v := .Vars %><% $k %>=<% $v %> <% end %>", "10= 2=api empty= n=10 no=false word=é😀 "],
  ["<% range 9 %><% if eq . 1 %><% continue %><% else if eq . 3 %><% break %><% end %><% . %><% end %>", "02"],
  ["<% range 2 %>a<% range 0 %><% else %><% break %><% end %>b<% end %>", "abab"],
  ['<% template "t" .Repo %><% define "t" %><% $.Name %><% end %><% block "b" 1 %>-<% . %><% end %>', "api-1"],
];

const GO_REFUSES = [
  ["<% eq .Vars.n 10 %>", /"10" cannot be compared with 10/],
  ["<% not 1 2 %>", /not cannot take 2 values/],
  ["<% eq 1 %>", /eq cannot take 1 value/],
  ["<% len 5 %>", /len cannot take 5/],
  ['<% index .Repo "Name" %>', /index cannot take a group/],
  ["<% slice .Repo.Name 0 4 %>", /cannot take 4/],
  ["a\n<% if false %>\n<% upper 1 %><% end %>", /line 3: upper is not supported/],
  ["<% if false %><% $a %><% end %>", /\$a is not defined/],
  ["<% if true %><% $a := 1 %><% end %><% $a %>", /\$a is not defined/],
  ["<% .Vars.a/b %>", /cannot read \.a\/b/],
  ["<%/* c */ 1 %>", /comment does not end/],
  ['<% "\\/" %>', /wrong escape/],
  ["<% if 1 %><% else %><% else %><% end %>", /else without an if/],
  ["<% if 1 %><% else with 1 %><% end %>", /with is not expected/],
  ["<% if 1 %><% end 1 %>", /1 is not expected/],
  ["<% (1 %>", /"\)" is missing/],
  ["<% 1 | 2 %>", /only a function takes values/],
  ["<% range .Repo.Name %><% end %>", /range cannot/],
  ["<% with .Repo %><% .Vars %><% end %>", /\.Vars is not defined/],
  ["\n<% if 1 %>\n", /line 2: this block is never ended/],
  ["<% break %>", /outside a range/],
  ['<% template "t" %>', /"t" is not defined/],
];

/** Go gives a text for each, though seldom the one that was meant. */
const NOT_IMPLEMENTED = [
  ['<% printf "%d" .Vars.n %>', /does not support %d for "10"/],
  ['<% printf "%s %s" "a" %>', /one value for each verb/],
  ['<% printf "%s" "a" "b" %>', /one value for each verb/],
  ['<% printf "%[1]s" "a" %>', /does not support %\[/],
  ['<% printf "%+d" 1 %>', /does not support %\+/],
  ["<% 1.50 %>", /number 1.50 is not supported/],
  ["<% print .Repo %>", /group of values/],
  ["<% slice .Vars.word 1 %>", /cut a character/],
];

Deno.test("a Go template gives Go's text", () => {
  for (const [text, expected] of GIVES) assert.equal(fill(text), expected, text);
});

Deno.test("a Go template that Go refuses, or that needs what is not implemented, is refused with the cause", () => {
  for (const [text, cause] of [...GO_REFUSES, ...NOT_IMPLEMENTED]) assert.throws(() => fill(text), cause, text);
});

Deno.test("a dash in a name and blanks around a comment work as in version 0.1", () => {
  const text = "<% /* a */ %><% .Vars.node-version %> <%- /* b */  -%> <% $.Vars.node-version -%> .";
  assert.equal(fill(text, { "node-version": "20" }), "2020.");
});

Deno.test("a fault in a variable names the variable", () => {
  assert.throws(() => fill("<% 1 %>", { a: "<% .Vars.b %>", b: "" }), /vars\.a: line 1: \.b is not defined/);
});

Deno.test("a Go template cannot loop, recurse or grow without end", () => {
  for (
    const [text, cause] of [
      ["<% range 9999999999 %><% end %>", /more than 1000000 steps/],
      ['<% $a := printf "%9999s" "" %><% range 99999 %><% if len $a %><% end %><% end %>', /more than 1000000 steps/],
      [`<% range 9999 %>${"x".repeat(9999)}<% end %>`, /grow by more than/],
      ['<% define "t" %><% template "t" %><% end %><% template "t" %>', /too deeply/],
      ["<% if 1 %>".repeat(9999), /nested more than 64/],
      [`<% ${"(".repeat(2000)} %>`, /too many parentheses/],
      [`<% "${"x".repeat(5000)}" %>`, /longer than 4096/],
    ]
  ) assert.throws(() => fill(text), cause, text.slice(0, 60));
});

Deno.test("any action gives text or a refusal with a hint", async () => {
  const words = 'range with if else end template define $a := = , | ( ) . .Vars "t" 2 printf slice index lt'.split(" ");
  const actions = soupOf(" %><% ", ...words.map((word) => `${word} `), ...words);
  await fc.assert(fc.property(actions, (action) => void unlessRefused(() => fill(`<% ${action} %><% end %>`))), QUICK);
});
