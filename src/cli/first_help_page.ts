// Generated from the command tree by `deno task docs`.
export const FIRST_HELP_PAGE = `Usage: ghorgsync [options] [command]

Keep a whole GitHub organization in order. With no command, sync the clones in
this folder.

Options:
  --version                     print the version
  -h, --help                    print this help

Commands:
  sync [options]                clone, fetch, fast-forward and audit every repo
                                (the default)
  init [options] [name]         write .ghorgsync in this folder
  list [options]                print the selected repos
  exec [options] <command...>   run a command in each clone
  doctor [options]              check git, the dotfile, the host, the token, the
                                rate limit and git's access
  pr                            report on, merge, rebase or close pull requests
                                in bulk
  plan [options] [path...]      show how GitHub differs from the policy
  apply [options] [path...]     show the plan, ask, and make GitHub match the
                                policy
  undo [options] [file]         take back the last apply, where things are still
                                as it left them
  import [options]              write a policy for the organization as it is
  audit [options]               find unprotected branches and tags; needs no
                                policy
  validate [options] [path...]  check a policy without asking GitHub
  campaign                      make one change in many repos, and follow it to
                                the merge
  inherit [options]             pull versioned config from upstream repos into
                                this one
  completions <shell>           print a script that completes commands and flags
  help [command]                print the help of a command

Options of sync:
  --clone                  only clone the missing repos
  --status                 only report work that exists nowhere else
  --update <mode>          what follows the fetch (choices: "default-branch",
                           "current-branch", "fetch-only")
  --clean                  then delete git-ignored files, asking for each repo
  --prune                  move clones of deleted, archived and excluded repos
                           to .pruned/, after asking
  --force                  with --clean or --prune: do not ask
  --follow-renames         move renamed repos' folders and fix their remotes
  --always-fetch           run git fetch even where the server has no news
  --jobs <n>               repos to work on at once (default: 24)
  --timeout <duration>     end a git that is silent this long (default: 5m)
  --wait-for-quota         when GitHub's quota is used up, sleep until it is
                           renewed

Before it writes:
  --dry-run                show what would be done, and change nothing
  --confirm                show that first, and ask
  --yes                    do not ask
  --max-failures <n>       start nothing new after N failures

Owner (default: from .ghorgsync, then GITHUB_ORG):
  --org <name>             an organization
  --user <name>            a personal account

Selection (narrows what .ghorgsync includes):
  --repo <name>            this name, owner/name or URL; repeatable
  --repos <file>           the repos in a list (names, gh's output, JSON or
                           CSV); - for stdin
  --match <regex>          repos whose name matches; repeatable
  --exclude <pattern>      not this repo or regex; repeatable
  --topic <topic>          repos with this topic; repeatable
  --language <name>        repos mainly in this language; repeatable
  --visibility <kind>      repos of this kind; repeatable (choices: "public",
                           "private", "internal")
  --team <slug>            repos that this team has access to; repeatable
  --property <name=value>  repos with this custom property; repeatable
  --repo-limit <n>         the first N repos by name; 0 for all
  --shard <i/n>            part I of N, split by repo id

Output:
  --json                   print one JSON document
  --verbose                show more; twice adds raw git and API output
  --no-color               no colour (also: NO_COLOR)
  --no-progress            no progress bar

Examples:
  ghorgsync init my-org
  ghorgsync
  ghorgsync --status
`;
