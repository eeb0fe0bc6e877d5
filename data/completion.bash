# Bash completion for the betapipe tools. Options come from each tool's own help.

_betapipe() {
	local word=${COMP_WORDS[COMP_CWORD]} options
	[[ $word == -* ]] || return 0
	options=$("$1" --help 2>/dev/null | sed -n 's/^  \(-., \|    \)\(--[a-z0-9-]*\).*/\2/p')
	mapfile -t COMPREPLY < <(compgen -W "$options" -- "$word")
}

# shellcheck disable=SC2046 # the names have no blanks
complete -o default -F _betapipe "${BASH_SOURCE[0]##*/}" $(compgen -c bp-)
