// Seeded Nunjucks templates. Values mostly have the type that their place wants, so that most templates render. The
// few names are shared by variables, loops, parameters and imports, so that they hide each other in every way.
import type { Files } from "./nunjucks_real.ts";

export const VARS = {
  ...{ a: "x-y z", b: 2, c: "C", on: true, off: false, nil: null, zero: 0, empty: "", digits: "10" },
  ...{ html: `<a href="x">O'Neil & \\co</a>`, lines: " one\r\ntwo\n\n 😀 É ſ\u00a0\n" },
  ...{ names: ["b", "A", "c&"], numbers: [3, 1.5, 10], nothing: [], pairs: [["k", 1], ["l", 2, 3]] },
  map: { z: 1, a: "<", list: [1] },
  users: [{ name: "Bo", on: true, n: 2, list: [1, 2] }, { name: "al", n: 1 }, { name: "Bo", n: 3, list: [] }],
};

/** Each `‹kind›` is replaced by one of that kind's forms. Past a depth, only by one that has no more of them. */
const GRAMMAR: Record<string, string[]> = {
  name: ["a", "b", "c"],
  text: [
    ...["a", "c", "html", "lines", "empty", "digits", '"a b"', "'<'", '""', '"1"', String.raw`"\n\\"`, "map.a"],
    ...["‹text› ~ ‹any›", "‹text› + ‹text›", "(‹text› if ‹flag› else ‹text›)", "(‹any› | default('d') ~ '')"],
    ...["‹subject› | ‹textFilter›", "‹subject› | ‹textFilter›", "(‹text›).‹textMethod›", "(‹list›) | join(‹text›)"],
    ...["(‹any›) | dump", "map | dump(2)", "users | join(',', 'name')", "‹macro›(‹args›)", "(‹number›).toFixed(1)"],
  ],
  subject: ["html", "lines", "(‹text›)", "(‹text›)"],
  textFilter: [
    ...["upper", "lower", "title", "capitalize", "trim", "safe", "escape", "e", "forceescape", "string", "nl2br"],
    ...["indent", "indent(2, true)", "indent(0)", "center(9)", "truncate(4)", "truncate(3, true, '')", "striptags"],
    ...["urlize", "replace(‹text›, ‹text›)", "replace('', '.')", "replace(1, 2, 1)", "replace(‹pattern›, ‹with›)"],
  ],
  textMethod: [
    ...["toUpperCase()", "trim()", "slice(1, -1)", "substring(‹number›)", "padStart(4, '0')", "repeat(2)"],
    ...["replace(‹text›, ‹with›)", "replaceAll(‹text›, ‹with›)", "replace(‹pattern›, ‹with›)", "charAt(0)"],
  ],
  with: ["'_'", "'[$1|$2]'", "'$&$$'", `"$\`$'"`, "'$01$10$0$<'", "''"],
  lines: ["lines", String.raw`"a\no-o\n\nxs.A\n"`],
  pattern: ["r/-/g", "r/‹regex›/", "r/‹regex›/g", "r/‹regex›‹regex›/g", "r/‹regex›/gi", "r/‹regex›/gm"],
  regex: [
    ...String.raw`a o E s x - . \s \S \w \W \d \b \B ^ $ \n \. \x41 [a-n] [^a] [^\s] [\S-] [\w-x] [^\W] é`.split(" "),
    ...["‹regex›‹regex›", "‹regex›‹regex›", "‹regex›|‹regex›", "(‹regex›)", "(‹regex›|)", "‹repeated›‹count›"],
    ...["‹repeated›‹count›", "‹regex›‹repeated›‹count›"],
  ],
  repeated: [".", "\\w", "\\s", "[^o]", "o", "(‹regex›)", "(?:‹regex›)"],
  count: ["*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,}"],
  number: [
    ...["b", "0", "1", "2", "7", "2.5", "zero", "map.z", "numbers[1]", "- b", "+digits", "(‹number›)"],
    ...["‹number› ‹sign› ‹number›", "‹number› ‹sign› ‹number›", "‹any› ‹sign› ‹any›", "(‹list›) | length"],
    ...["(‹text›) | length", "(‹text›) | int(0)", "(‹text›) | int(base=16)", "(‹text›) | float(1)", "(‹text›).length"],
    ...["(‹number›) | round(1, 'floor')", "(‹number›) | abs", "users | sum('n')", "(‹text›).indexOf('a')"],
  ],
  sign: ["+", "-", "*", "/", "//", "%", "**", "~"],
  flag: [
    ...["on", "off", "nope", "nope.x.y", "true", "false", "loop.first", "loop.last", "nothing", "not ‹any›", "‹any›"],
    ...["‹any› ‹comparison› ‹any›", "‹any› ‹comparison› ‹any›", "‹flag› and ‹any›", "‹flag› or ‹any›"],
    ...["(‹any›) in ‹whole›", "(‹any›) not in ‹whole›", "(‹any›) is ‹test›", "‹number› is not ‹test›"],
    ...["(‹text›).startsWith('x')", "r/‹regex›/.test(‹text›)", "nope | length > 0", "(‹list›).includes(‹any›)"],
  ],
  whole: ["map", "names", "numbers", "(‹text›)", "(‹list›)"],
  comparison: ["==", "!=", "===", "!==", "<", ">", "<=", ">="],
  test: [
    ...["defined", "undefined", "none", "null", "string", "number", "mapping", "odd", "even", "truthy", "falsy"],
    ...["escaped", "callable", "eq(‹any›)", "gt(1)", "divisibleby(2)"],
  ],
  list: [
    ...["names", "numbers", "nothing", "pairs", "users", "[]", "range(3)", "range(5, 0, -2)", "[‹any›, ‹any›]"],
    ...["(‹list›) | ‹listFilter›", "(‹list›) | ‹listFilter›", "(‹text›) | list", "(‹text›).split('-')"],
    ...["map | dictsort", "(‹list›).concat(‹list›)", "users | selectattr('on')", "users | sort(attribute='name')"],
  ],
  listFilter: ["sort", "sort(true)", "reverse", "batch(2, 'f')", "slice(2)", "select", "reject('odd')", "list"],
  any: [
    ...["a", "b", "c", "1", "nil", "none", "html", "‹text›", "‹text›", "‹number›", "‹flag›", "‹list›", "map"],
    ...["(‹any› if ‹flag› else ‹any›)", "(‹any› if ‹flag›)", "{ k: ‹any›, 'l': 1 }.k", "(‹list›) | first"],
    ...["(‹list›) | last", "(‹any›) | d(‹any›, true)", "(‹any›, ‹any›)", "(‹name›.list or ‹name›[0] or 0)"],
    ...["(loop.index or 0)", "(loop.revindex0 | d)", "(v.a | d)", "(users | groupby('name')).Bo", "‹name› | d('?')"],
  ],
  macro: ["m", "m", "v.m"],
  args: ["", "1", "‹any›", "‹any›, ‹any›", "‹name›=‹any›", "‹any›, ‹name›=‹any›"],
  parameters: ["", "a", "a, b", "a, b=3", "c=a", "b, c=‹any›"],
  plain: ["x", " ", "\n", "  \n\t", "\r\n", "<é>", "$", "} ", "# ", "{# note #}", "{#- note -#}", "\ufeff"],
  simple: [
    ...[
      "{{ a | d }}{{ b | d }}{{ c | d }}",
      "{{ loop | d | dump }}",
      "‹plain›",
      "‹plain›",
      "{{ ‹any› }}",
      "{{ ‹any› }}",
    ],
    ...["{{- ‹text› -}}", "{% set ‹name› = ‹any› %}", "{% set ‹name› = ‹any› %}", "{% set a, _c = ‹text› %}"],
    ...["{{ caller(‹args›) if caller }}", "{% set c = [] %}{{ c.push(html, 1) }}{{ c }}"],
  ],
  body: ["[{{ a | d }}]", "‹tag›", "‹tag›‹tag›", "‹tag›‹tag›‹tag›"],
  tag: [
    ...["y", "‹simple›", "‹simple›", "‹simple›", "‹simple›", "‹simple›", "‹simple›", "‹simple›", "‹other›", "‹other›"],
    "{% if ‹flag› %}‹body›{% endif %}",
    "{% if ‹flag› %}‹body›{% elif ‹flag› %}‹body›{% else %}‹body›{% endif %}",
    "{% for ‹name› in ‹list› %}‹body›{% endfor %}",
    "{% for ‹name› in ‹any› %}‹body›{% else %}‹simple›{% endfor %}",
    "{% for a in users %}‹body›{% for b in a.list %}‹simple›{% else %}none{% endfor %}{% endfor %}",
    "{% for ‹name›, ‹name› in ‹rows› %}‹body›{% endfor %}",
    "{% set ‹name› %}‹body›{% endset %}",
    "{% filter ‹textFilter› %}‹body›{% endfilter %}",
    "{% switch ‹any› %}{% case 1 %}{% case b %}‹simple›{% case ‹any› %}‹simple›{% default %}‹simple›{% endswitch %}",
    "{% macro n(‹parameters›) %}‹body›{% endmacro %}{{ n(‹args›) }}",
    "{% call(‹parameters›) ‹macro›(‹args›) %}‹body›{% endcall %}",
    "{% raw %}${{ a }} {% if %}‹plain›{% endraw %}",
    "{% verbatim %}\n{{ a }}{% endverbatim %}",
    "{% set j = joiner(‹text›) %}{% set k = cycler(1, 2) %}{{ j() }}{{ k.next() }}{{ j() }}{{ k.current }}",
  ],
  rows: ["map", "pairs", "map | dictsort", "‹text›"],
  other: [
    ...["{% include 'part' %}", "{% include 'part' %}", "{% include 'gone' ignore missing %}"],
    ...["{% import 'part' as v ‹context› %}", "{% from 'part' import m, a as ‹name› ‹context› %}"],
    ...["{% block ‹block› %}‹body›{% endblock %}"],
  ],
  context: ["", "with context", "without context"],
  macros: ["{% macro m(‹parameters›) %}({{ a | d }}‹simple›{{ caller(1) if caller }}‹simple›){% endmacro %}"],
  inherited: ["", "‹body›", "{{ super() }}‹body›", "‹body›{{ super() | upper }}"],
};

/** A small generator with 32 bits of state. */
function randomFrom(seed: number): (count: number) => number {
  return (count) => {
    seed = (seed + 0x9e3779b9) | 0;
    const mixed = Math.imul(seed ^ (seed >>> 16), 0x21f0aaad);
    return (Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 8) % count;
  };
}

export function generator(seed: number) {
  const random = randomFrom(seed);
  const pick = <T>(choices: T[]) => choices[random(choices.length)];
  let blocks = 0;
  /** A form that `without` matches is not used: a macro that calls itself never ends. */
  const expand = (form: string, depth: number, without: RegExp): string =>
    form.replace(/‹(\w+)›/g, (_, kind) => {
      if (kind === "block") return `k${blocks++}`;
      const forms = GRAMMAR[kind].filter((one) => !without.test(one));
      const last = forms.filter((one) => !one.includes("‹"));
      return expand(pick(depth <= 0 && last.length > 0 ? last : forms), depth - 1, without);
    });
  const spaced = (text: string) =>
    text.replace(/\{%(?! end(?:raw|verbatim))/g, () => pick(["{%", "{%", "{%-", "\n  {%"]))
      .replace(/(?<!raw |verbatim )%\}/g, () => pick(["%}", "%}", "-%}", "%}\n"]));
  const [NO_CALLS, NO_FILES, NOTHING] = [/‹macro›|caller\(‹/, /'part'|‹macro›/, /^\0/];

  return {
    expression: (): Files => ({ main: `{{ ${expand("‹any›", 2 + random(4), NO_CALLS)} }}` }),
    pattern: (): Files => ({ main: expand("{{ (‹lines› ~ html ~ a) | replace(‹pattern›, ‹with›) }}", 5, NOTHING) }),
    files(): Files {
      const macros = () => expand("‹macros›", 3, NO_CALLS);
      const start = () => `${macros()}{% import 'part' as v %}`;
      const blocksOf = (kind: string) => `{% block one %}‹${kind}›{% endblock %}{% block two %}‹${kind}›{% endblock %}`;
      const child = (parent: string) => `‹simple›{% extends '${parent}' %}‹simple›${blocksOf("inherited")}`;
      const files = {
        main: start() + expand(pick(["‹body›‹body›", "‹body›‹body›", child("base"), child("middle")]), 5, NOTHING),
        middle: expand(child("base"), 3, NOTHING),
        base: expand(`‹body›${blocksOf("body")}‹simple›`, 3, NOTHING),
        part: "{% if not a %}{% set a = 'p' %}{% endif %}{% set a = a %}" + macros() + expand("‹body›", 3, NO_FILES),
      };
      // An import without context has none of the variables.
      const needed = Object.keys(VARS).filter((name) =>
        name.length > 1 && new RegExp(`\\b${name}\\b`).test(files.part)
      );
      const own = needed.map((name) => `{% set ${name} = ${JSON.stringify(VARS[name]).replace(/\}/g, " }")} %}`);
      files.part = `${own.join("")}{% if not b %}{% set b, c = 4 %}{% endif %}${files.part}`;
      return Object.fromEntries(Object.entries(files).map(([name, text]) => [name, spaced(text)]));
    },
    /** One token of a template is dropped, doubled or swapped for another. */
    damaged({ main, ...others }: Files): Files {
      const tokens = main.match(/\w+|\{[{%]|[%}]\}|[^]/g)!;
      const at = random(tokens.length);
      tokens[at] = pick(["", `${tokens[at]} ${tokens[at]}`, pick(tokens), pick(tokens), "-", "()", "loop", '"', "\\"]);
      return { main: tokens.join(""), ...others };
    },
  };
}
