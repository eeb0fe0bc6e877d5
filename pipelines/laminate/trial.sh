#!/bin/bash
# One seed of one case: builds five surrogates and writes a row for each, with its calls and the
# errors, in per cent, of beta by Monte Carlo and by FORM on it.
#
# usage: trial.sh SEED VARS BOX TRUTH MODEL PLAIN BOUNDS INFILL-OPTION...
# TRUTH is a sample with the true g. PLAIN is the size of the plain designs, or "same" for as many
# calls as infill made. BOUNDS are those of the correlation lengths.
set -euo pipefail
seed=$1 vars=$2 box=$3 truth=$4 model=$5 plain=$6 bounds=$7
shift 7
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
common=(-q -j 1 -s "$seed")

inputs=$(awk '$2 == "uniform" { print $1 }' "$box" | paste -sd ,)

value() { bp-cat -c "$1" | sed 1d; }

# Writes the number of calls.
learn() {
	local name=$1
	shift
	bp-learn "${common[@]}" --keep-going --cov 0.02 "$vars" -x "$model" \
		--surrogate "$work/$name.sur" "$@" | value calls
}

fit() {
	local name=$1
	shift
	bp-fit "${common[@]}" -y g --inputs "$inputs" -o "$work/$name.sur" "$@" "$work/design" > /dev/null
}

declare -A calls
calls[infill]=$(learn infill -m infill --length-bounds "$bounds" "$@")
calls[learn]=$(learn learn)
[[ $plain != same ]] || plain=${calls[infill]}

bp-sample "${common[@]}" -b -m maximin -n "$plain" "$box" | sh -c "$model" > "$work/design"
fit kriging -m kriging --kernel gaussian --length-bounds "$bounds"
fit perceptron -m mlp --layers 10,10 --folds 2
fit grnn -m grnn

true_beta=$(bp-pf -q "$truth" | value beta)
for method in infill kriging perceptron grnn learn; do
	predict="bp-predict -j 1 --outside ignore --as g $work/$method.sur"
	beta=$(sh -c "$predict $truth" | bp-pf -q | value beta)
	form=$(bp-form "${common[@]}" --keep-going --starts 1 "$vars" -x "$predict" | value beta)
	printf '%s\t' "$method" "${calls[$method]:-$plain}" "$true_beta" "$beta"
	printf '%s\n' "$form"
done | sed '1i method\tcalls\ttrue_beta\tbeta\tform_beta' |
	bp-calc -q "seed = $seed; error = min(100*abs(beta/true_beta - 1), 100);
		form_error = if(isnan(form_beta), 100, min(100*abs(form_beta/true_beta - 1), 100))"
