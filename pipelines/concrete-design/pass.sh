#!/bin/bash
# pass.sh MODEL: one pass of frame design. Analyses the frame, finds the best section of each
# segment, gives the beam the greatest of its depths, designs its steel again and places the bars.
set -o pipefail

# section SEGMENT MEMBER PREFIX [OPTION...]
section() {
	bp-calc "Nd = N_$1; Md = M_$1; dp = dp_$1; b = b_$2; h = h_$2; As = As_$1; k = 0.005/h
		column = \"$2\" == \"column\"" | sh section.sh --prefix "$3" "${@:4}" -
}

steel() {
	section "$1" beam "$1_" --fix h | bp-calc "As = $1_As" | bp-calc -f bars.calc |
		bp-calc "As_$1 = As; Ac_$1 = $1_Ac; $1_bars = count; $1_layers = layers
			dp_$1 = if(place, centroid, dp); total = total + L_$1*$1_objective"
}

beam() {
	section ends beam free_ends_ | section span beam free_span_ |
		bp-calc 'h_beam = max(free_ends_h, free_span_h); total = 0' | steel ends | steel span
}

columns() {
	section column column column_ |
		bp-calc 'h_column = column_h; As_column = column_As; total = total + L_column*column_objective'
}

if grep -q '^section column' "$1"; then
	bp-fe "$1" | beam | columns
else
	bp-fe "$1" | beam
fi
