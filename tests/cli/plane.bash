# Shared by the tests of materials, laminates and plane elements.

# row_is TOLERANCE COLUMN=VALUE...: of the first row of the file `out`, each as by `near`.
row_is() {
	awk -F '\t' -v tolerance="$1" -v pairs="${*:2}" '
		NR == 1 { split($0, name) }
		NR == 2 { for (i = 1; i <= NF; i++) got[name[i]] = $i }
		END {
			for (i = split(pairs, word, /[ =]/); i > 0; i -= 2) {
				value = got[word[i - 1]]
				scale = word[i] == 0 ? 1 : word[i]
				if (value ~ /^-?[0-9]/ && ((value - word[i]) / scale)^2 <= tolerance^2) continue
				print word[i - 1] " is " value ", expected " word[i]
				wrong = 1
			}
			exit wrong
		}' out
}

# gives TOLERANCE EXPRESSION=VALUE...: of the file `model`, on the row in `row` if there is one.
gives() {
	local pair expected=() input=--once
	cp model asked.model
	for pair in "${@:2}"; do
		echo "output o${#expected[@]} = ${pair%=*}" >>asked.model
		expected+=("o${#expected[@]}=${pair##*=}")
	done
	[[ ! -e row ]] || input=row
	"${solver:-bp-fe}" asked.model "$input" >out && row_is "$1" "${expected[@]}"
}

# model LINE...: a static analysis of m.msh.
model() {
	printf '%s\n' 'mesh m.msh' 'analysis static' "$@" >model
}

# refuses TEXT LINE...: the model with these lines added is an error.
refuses() {
	local text=$1
	shift
	printf '%s\n' "$@" 'output unused = 1' | cat model - >bad.model
	fails 1 "$text" bp-fe --once bad.model
}
