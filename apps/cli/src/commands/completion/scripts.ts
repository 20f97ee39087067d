/** A shell that we can complete for. */
export type Shell = "bash" | "zsh" | "fish";

/** Each asks the command itself for the candidates, and offers files where it has none. */
export const SCRIPTS: Readonly<Record<Shell, string>> = {
  bash: `_polybgp() {
  local word
  COMPREPLY=()
  while IFS= read -r word; do
    COMPREPLY+=("$(printf %q "$word")")
  done < <(polybgp __complete -- "\${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null)
}
complete -o default -F _polybgp polybgp`,

  zsh: `#compdef polybgp
_polybgp() {
  local -a found
  found=(\${(f)"$(polybgp __complete -- "\${words[1,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _polybgp ]]; then _polybgp; else compdef _polybgp polybgp; fi`,

  fish: `function __polybgp_candidates
  polybgp __complete -- (commandline --cut-at-cursor --current-process | string collect) 2>/dev/null
end
complete --command polybgp --condition '__polybgp_candidates | string length --quiet' \\
  --no-files --arguments '(__polybgp_candidates)'`,
};
