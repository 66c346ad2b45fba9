import assert from "node:assert/strict";
import { inOneLine, UserError } from "../../src/ui/errors.ts";
import { ours, real } from "./nunjucks_real.ts";

const VARS = { on: true, name: "my-app", who: "O'Neil\\", list: [1, 2], map: { a: 1 }, day: new Date(0) };
const FILES = {
  "v.njk": '{% set go = "1.22" %}{% set _own = 1 %}{% macro q(x, by="`") %}{{ by }}{{ x }}{{ by }}{% endmacro %}',
  base: "<{% block b %}x{% block inner %}{% endblock %}{% endblock %}>",
  broken: "\n\n{{ nope }}",
  self: '{% include "self" %}',
};

function assertRefused(rows: [string, RegExp][]) {
  for (const [main, refusal] of rows) {
    assert.throws(
      () => ours({ main, ...FILES }, VARS),
      (error) => error instanceof UserError && (assert.match(inOneLine(error), refusal), true),
      main,
    );
  }
}

Deno.test("a template gives the action's text, quirks included", () => {
  for (
    const [main, text] of [
      ["{% set d = false if on else true %}{% if d %}yes{% else %}no{% endif %}", "no"],
      ['{{ name | replace(r/-/g, "_") }} {{ name | replace(r/(\\w+)-(\\w+)/, "$2.$1") }}', "my_app app.my"],
      ['{% import "v.njk" as v -%}\n {{ v.go }} {{ v._own is defined }} {{ v.q(name) }}', "1.22 false `my-app`"],
      ['{% from "v.njk" import q as quote %}{{ quote(1, by="*") }}', "*1*"],
      ["{{ who | escape }} {{ who | safe }}", "O&#39;Neil\\ O'Neil\\"],
      ["{% if nope.x or nope | length %}x{% endif %}{{ nope or 'y' }}{{ nope and 'z' }}", "y"],
      ["{% raw %}${{ github.sha }}{% endraw %} ${{ '{{' }} a }} ${{ list[0] }}", "${{ github.sha }} ${{ a }} $1"],
      ["{{ not 1 == 2 }} {{ 1 ~ 2 + 3 }} {{ 2 * 3 // 2 }} {{ 3 > 2 > 1 }}", "false 123 2 false"],
      ["{% if [] %}true{% endif %}{% for key in map %}{{ key }}{% else %} no keys{% endfor %}", "true no keys"],
      ["{% set n = 0 %}{% for a in list %}{% set n = n + a %}{% endfor %}{{ n }}", "3"],
      ["{% set all = [] %}{% for a in list %}{% set _ = all.push(a * 2) %}{% endfor %}{{ all | join('+') }}", "2+4"],
      ['{% extends "base" %}{{ nope }}{% block b %}{{ super() }}y{% endblock %}', "<xy>"],
      ['{% include "gone" ignore missing %}\r\n  {% if on %}\r\nx\r\n{% endif %}', "x\r\n"],
    ]
  ) {
    const files = { main, ...FILES };
    assert.deepEqual({ main, ours: ours(files, VARS), real: real(files, VARS) }, { main, ours: text, real: text });
  }
});

function withWarnings(main: string) {
  const warnings: string[] = [];
  return { text: ours({ main, ...FILES }, VARS, (warning) => warnings.push(warning)), warnings };
}

Deno.test("a value that the action would escape is kept, with one warning for each place", () => {
  assert.deepEqual(withWarnings("{{ name }}{{ who | safe }}\n{% for a in list %}{{ who }}{% endfor %}"), {
    text: `my-app${VARS.who}\n${VARS.who}${VARS.who}`,
    warnings: [
      "line 2: ' is kept, where the action would write &#39;; " +
      "for the same text in both, add | safe to keep it or | escape to change it",
    ],
  });
});

Deno.test("a workflow's expressions are left as they are, with one warning for the file", () => {
  for (
    const expression of [
      ...["secrets.TOKEN", "name.other", "github.ref == 'refs/heads/main'", "a && !b || c", "always()", "false"],
      ...["steps.a-b.outputs.c", "steps.try-2nd.outcome", "name-suffix", "fromJson(needs.a.outputs.b).c", "a.*.b"],
      ...["hashFiles('**/*.lock')", "format('{0} {1}', on, name)", "if eq(parameters.a, true)", "it's"],
    ]
  ) {
    const written = `\${{ ${expression} }} \${{${expression}}}`;

    const { text, warnings } = withWarnings(`{{ name }}\n${written}\n{{ name }}`);

    assert.equal(text, `my-app\n${written}\nmy-app`);
    assert.match(warnings.join("\n"), /^line 2: \$\{\{ … \}\} is left as it is.*\{% raw %\}.*$/);
  }
});

Deno.test("a tag inside a workflow's expression is filled", () => {
  const { text } = withWarnings("${{ secrets.{{ name | upper }} }} ${{ github.ref == '{{ name }}' }}");

  assert.equal(text, "${{ secrets.MY-APP }} ${{ github.ref == 'my-app' }}");
});

Deno.test("a refusal gives the line, the cause and the way out", () => {
  assertRefused([
    ["\n{{ map.nope | upper }}", /^line 2: map.nope is not defined.*default/],
    ['{{ "v" ~ nope }}', /nope is not defined/],
    ['{% include "broken" %}', /^line 3 of broken: nope is not defined/],
    ['{% include "gone" %}', /the template gone does not exist/],
    ['{% from "v.njk" import nope %}', /nope cannot be imported/],
    ["{{ name | uper }}", /no filter uper. Did you mean "upper"/],
    ["{{ list | upper }}", /the filter upper fails/],
    ["{{ list | random }}", /would change at each run/],
    ["{{ day }}", /1970-01-01 is a date.*quotes/],
    ["{{ list.push(3) }}", /concat/],
    ["{% asyncEach a in list %}{% endeach %}", /asynchronous/],
    ['{% extends "base" %}{% block b %}{% block inner %}{{ super() }}{% endblock %}{% endblock %}', /nested block/],
    ["\n\n{% if on %}", /^line 3: .*endif/],
  ]);
});

Deno.test("a pattern that would mean something else to RE2 is refused", () => {
  const patterns = [
    "/a(?=b)/",
    "/(a)\\1/",
    "/(a*)*/",
    "/(?:(a)|b)+/",
    "/a/y",
    "/é/i",
    "/😀/",
    "/\\pL/",
    "/a{01}/",
    "/a$/m",
  ];
  assertRefused(patterns.map((pattern) => [`{{ "a\\r\\n" | replace(r${pattern}, "") }}`, /is not supported/]));
});

Deno.test("a template reaches nothing of JavaScript's", () => {
  assertRefused([
    ['{{ range.constructor("return 1")() }}', /macro or function as a value/],
    ['{{ name.constructor.constructor("return 1")() }}', /\.constructor of this value/],
    ['{{ map["__proto__"] }}', /\.__proto__ of this value/],
    ['{{ list | join("", "constructor") }}', /\.constructor of this value/],
    ['{{ list | sum("valueOf") }}', /\.valueOf of this value/],
    ["{{ toString() }}", /the name toString/],
    ["{% macro m(constructor) %}{% endmacro %}{{ m() }}", /the name constructor/],
    ["{{ { __proto__: list } }}", /the key __proto__/],
    ["{{ { toString: range } }}", /macro or function as a value/],
    ["{{ name.match('(a+)+$') }}", /\.match of this value/],
    ["{{ name.split(r/(a+)+$/) }}", /a pattern in this place/],
  ]);
});

Deno.test("a template cannot change the values that the next file gets", () => {
  const vars = { map: { __keywords: true, a: 1 } };

  assert.equal(ours({ main: "{% macro m(a) %}{{ a }}{% endmacro %}{{ m(map) }}" }, vars), "1");

  assert.deepEqual(vars, { map: { __keywords: true, a: 1 } });
});

Deno.test("time in which the machine does other work does not count against a template", () => {
  let now = 0;
  performance.now = () => now += 60_000;
  try {
    assert.equal(ours({ main: "{{ name }}" }, VARS), "my-app");
  } finally {
    delete performance.now;
  }
});

Deno.test("a template that would run or grow without end is refused", () => {
  const big = '{% set big = "x".repeat(100000) %}';
  assertRefused([
    ['{% include "self" %}', /templates are nested more than 16 deep/],
    ['{% extends "main" %}', /templates are nested more than 16 deep/],
    ["{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", /nested more than 200 deep/],
    [`{{ ${"(".repeat(20_000)} }}`, /nested too deep/],
    [`{{ 1${" ~ 1".repeat(20_000)} }}`, /nested too deep/],
    ["{% set a = [] %}{{ a.push(a) }}{{ a }}", /makes too much/],
    ["{% set a = [1] %}{% for b in a %}{% set c = a.push(b) %}{% endfor %}", /makes too much/],
    [`${" ".repeat(100_000)}x{{- 1 }}`, /makes too much/],
    [`${big}{{ big | striptags }}`, /makes too much/],
    [`${big}{{ big | replace(r/x{1000}y{1000}z{1000}/, "") }}`, /makes too much/],
    ...[
      ...["range(10 ** 9)", "name.repeat(10 ** 8)", "name.padEnd(10 ** 8)", "name | center(10 ** 9)"],
      ...["name | indent(10 ** 9)", "list | batch(10 ** 9, 1)", "list | slice(10 ** 9)", "range(999) | join(big)"],
      ...["range(999).join(big)", "{ length: 10 ** 9 } | reverse", "{ length: -1000000000 } | center"],
      ...['big | replace("x", big)', 'big | replace(r/x/g, "$`")', 'big.replaceAll("", big)'],
    ].map((value) => [`${big}{{ ${value} }}`, /grow by more than 8.0 MiB/]),
  ]);
});
