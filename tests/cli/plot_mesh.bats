#!/usr/bin/env bats

load helpers

# A plate whose nodes move by (0, 0, x).
ramp() {
	bp-mesh plate width=2 height=1 divisions=2,1 -o plate.msh
	printf '%s\n' 'mesh plate.msh' 'material m elastic E=1 nu=0' 'section plate shell material=m thickness=x' \
		'fix left ux uy uz ry=-1' 'analysis static' 'output w = max(uz(right))' >plate.model
	bp-fe --once plate.model --vtu plate.vtu >/dev/null
}

@test "a field runs from one end of the colour scale to the other" {
	ramp
	bp-plot field --field thickness --edges no --script plate.vtu >script
	grep -q 'set cbrange \[0.5:1.5\]' script
	same "$(awk '/^[-0-9]/ && $3 > 0 { printf "%06x\n", $3 }' script | uniq)" '440154\nfde725'
}

@test "a deformed shape is magnified as asked" {
	ramp
	bp-plot deformed --scale 3 --view 0,0 --script plate.vtu >script
	near "$(sed -n 's/^set yrange \[.*:\(.*\)\]/\1/p' script)" 6.12 1e-6 # and a margin of 2 %
	bp-plot deformed plate.vtu -o shape.svg
	grep -q 'displacement, drawn' shape.svg
}

@test "the names of groups stay text" {
	# shellcheck disable=SC2016 # the point is that nothing expands it
	bp-mesh plate width=2 height=1 divisions=2,1 | sed 's/"left"/"`touch ran`"/' | bp-plot mesh -o mesh.svg
	grep -q 'touch ran' mesh.svg
	[[ ! -e ran ]]
}

@test "missing arrays and bad options are named" {
	ramp
	fails 1 "did you mean 'thickness'" bp-plot field --field thicknes plate.vtu -o f.svg
	fails 1 'from 1 to 3' bp-plot field --field 'displacement[4]' plate.vtu -o f.svg
	fails 1 'von_mises' bp-plot field plate.vtu -o f.svg
	fails 1 'no results' bp-plot deformed plate.msh -o f.svg
	fails 1 'two angles' bp-plot mesh --view 30 plate.msh -o f.svg
	fails 2 'no effect' bp-plot mesh --scale 2 plate.msh -o f.svg
}
