#!/bin/bash
# pass.sh MODEL: one pass of frame design. Analyses the frame, finds the best section of each
# segment, gives the beam the greatest of its depths, designs its steel again and places the bars.
set -o pipefail

# section SEGMENT MEMBER PREFIX [OPTION...]
section() {
	bp-calc "Nd = N_$1; Md = M_$1; dp = dp_$1; b = b_$2; h = h_$2; As = As_$1; Ac = 0
		column = $([[ $2 == column ]] && echo 1 || echo 0); bx = 0.5; k = 0.005/h" |
		./section.sh --prefix "$3" "${@:4}" -
}

depth() {
	section "$1" beam "free_$1_" | bp-calc "h_$1 = h"
}

steel() {
	section "$1" beam "$1_" --fix h | bp-calc -f bars.calc |
		bp-calc "As_$1 = As; Ac_$1 = Ac; bx_$1 = bx; bars_$1 = count; layers_$1 = layers
			dp_$1 = if(place, centroid, dp); total = total + L_$1*$1_objective"
}

columns() {
	section column column column_ |
		bp-calc 'h_column = h; As_column = As; bx_column = bx; total = total + L_column*column_objective'
}

beam() {
	depth ends | depth span | bp-calc 'h_beam = max(h_ends, h_span); total = 0' |
		steel ends | steel span
}

if grep -q '^section column' "$1"; then
	bp-fe "$1" | beam | columns
else
	bp-fe "$1" | beam
fi
