#!/usr/bin/env bats

load helpers
load fe

# refused TEXT LINE...: the shallow truss with these lines is an error that contains the text.
refused() {
	local text=$1
	shift
	shallow 'load 3 fy=-1' 'analysis static' 'output w = uy(3)' "$@" >m
	fails 1 "$text" bp-fe --once m -o out.tsv
	[[ ! -e out.tsv ]]
}

@test "a misspelt name gets its line and the nearest" {
	refused "m:16: unknown keyword 'laod'; did you mean 'load'" 'laod 3 fx=1'
	refused "did you mean 'elastic'" 'material b elastik E=1'
	refused "did you mean 'steel'" 'section bars bar material=stel area=1'
	refused "did you mean 'area'" 'section bars bar material=steel aera=1'
	refused "did you mean 'bars'" 'output N = force(bar)'
	refused "did you mean 'reaction_y'" 'output R = reactoin_y(1)'
	refused "unknown load case 'g'" 'load 3 fx=1 case=G' 'combination uls g=2'
	refused "did you mean 'rise'" 'load 3 fx=ris'
	refused "did you mean 'live'" 'load 3 fx=1 case=live' 'output v = ux(3) case=life'
}

@test "lines that cannot be meant are refused" {
	refused 'there is no node 7' 'element bars 1 7'
	refused 'm:17: element 3' 'node 4 0 0' 'element bars 1 4'
	refused "element 3, of the group 'tie', has no section" 'element tie 1 2'
	refused 'already has the section' 'section bars bar material=steel area=1'
	refused 'node 3 has no freedom uz' 'load 3 fz=1'
	refused 'no node is in the set' 'nodes none where x < 0'
	refused 'already prescribed' 'fix 3 ux=1' 'fix 3 ux=2'
	refused 'E must be positive' 'material b elastic E=-1'
	refused 'already an analysis' 'analysis path'
	refused 'analysis path' 'output c = limit_factor'
	refused 'nothing that takes a line-load' 'line-load 3 fy=1'
	refused 'element 1' 'map x=0*x y=0*y'
	refused 'density' 'self-weight gy=-1'
}

@test "a mechanism is named by a free node and direction" {
	refused 'mechanism: nothing holds node 4 in uy' 'node 4 500 0' 'element bars 2 4'
}

@test "a column named like a coordinate is refused only where it could be one" {
	shallow 'load 3 fy=-1' 'analysis static' 'output w = x*uy(3)' >m
	printf 'x\n2\n' >rows
	bp-fe m rows >out
	echo 'material other elastic E=x' >>m
	fails 1 'coordinates' bp-fe m rows
}

@test "a bad row is NaN and counted, and the others go on" {
	shallow 'load 3 fy=-1' 'analysis path' 'output c = limit_factor' >m
	printf 'E\trise\n100\t10\n-1\t10\nNaN\t10\n100\t0\n100\t10\n' | bp-fe m >out 2>err
	same "$(cell c 2 <out) $(cell c 3 <out) $(cell c 4 <out)" 'NaN NaN NaN'
	near "$(cell c 5 <out)" "$(shallow_limit 100 80 10)" 1e-8
	grep -q '3 of 5 rows failed.*m:9: E must be positive, but is -1' err
}

@test "settings and options that would be ignored are refused" {
	shallow 'load 3 fy=-1' 'analysis static step=1' 'output w = uy(3)' >m
	fails 1 "'step'" bp-fe --once m
	sed -i 's/ step=1//' m
	fails 2 'no effect' bp-fe --once m --case dead
	fails 1 'no path' bp-fe --once m --path p.tsv
	fails 2 'reduce' bp-fe --once m --reduce 1e-3 --vtu a.vtu
}
