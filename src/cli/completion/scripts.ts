/** The scripts only pass the words typed so far to the tool, so they never fall behind its commands. */
export const COMPLETE_COMMAND = '__complete';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;

export function completionScript(shell: (typeof SHELLS)[number], tool: string): string {
  const name = `_${tool.replaceAll('-', '_')}`;
  const candidates = (words: string) => `${tool} ${COMPLETE_COMMAND} ${words} 2>/dev/null | grep -v '^:' | cut -f1`;
  switch (shell) {
    case 'bash':
      return `${name}() {
  local IFS=$'\\n'
  COMPREPLY=($(${candidates('"${COMP_WORDS[@]:1:COMP_CWORD}"')}))
}
complete -o default -F ${name} ${tool}
`;
    case 'zsh':
      return `#compdef ${tool}
${name}() {
  local -a found
  found=(\${(f)"$(${candidates('"${(@)words[2,CURRENT]}"')})"})
  if (( \${#found} )); then compadd -a found; else _files; fi
}
(( $+functions[compdef] )) || { autoload -U compinit && compinit; }
compdef ${name} ${tool}
`;
    case 'fish':
      return `function ${name}
  set -l words (commandline -opc)
  set -l current (commandline -ct)
  set -l found (${tool} ${COMPLETE_COMMAND} $words[2..] "$current" 2>/dev/null | string match -v ':*')
  if set -q found[1]
    printf '%s\\n' $found
  else
    __fish_complete_path "$current"
  end
end
complete -c ${tool} -f -a '(${name})'
`;
  }
}
