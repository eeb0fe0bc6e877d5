#!/usr/bin/env bats

load helpers

box() {
	printf 'param x = 5 lower=0.1 upper=10\nparam y = 5 lower=0.1 upper=10\nparam k = 2\n' >box.vars
}

@test "each row is optimised, and a design variable's column is replaced" {
	box
	printf 'k\tx\n2\t1\n8\t9\n' |
		bp-optimize box.vars --minimize 'x + 2*y' --require 'area: x*y >= k' --trace trace.tsv - >out
	near "$(cell x 1 <out)" 2 1e-5
	near "$(cell objective 2 <out)" 8 1e-6
	same "$(cell active 2 <out)" area
	same "$(head -n 1 out | cut -f 1-3)" 'k\tx\ty'
	near "$(sed -n '1p;$p' trace.tsv | cell objective)" 8 1e-6
}

@test "a pipeline, a foreign filter of six digits and every method give the same optimum" {
	box
	cat >model.awk <<-'EOF'
		NR == 1 { print "area"; next }
		{ print $1 * $2 }
	EOF
	goal=(--minimize 'x + 2*y' --require 'area >= 3')
	near "$(bp-optimize box.vars -X 'awk -f model.awk' "${goal[@]}" --tolerance 1e-4 |
		cell objective)" 4.898979 2e-4
	near "$(bp-optimize box.vars -x "bp-calc 'area = x*y'" "${goal[@]}" | cell objective)" 4.898979 1e-6
	for method in cobyla simplex genetic; do
		near "$(bp-optimize box.vars -m $method --minimize 'x + 2*y' --require 'x*y >= 3' |
			cell objective)" 4.898979 1e-4
	done
}

@test "equalities, ranges, maxima and held variables" {
	box
	bp-optimize box.vars --maximize 'x*y' --require 'x + y = 6' --require '2 <= x/y <= 3' \
		--show 'ratio=x/y' >out
	near "$(cell objective <out)" 8 1e-6
	near "$(cell ratio <out)" 2 1e-5
	bp-optimize box.vars --fix x -D x=0.125 --minimize y --require 'x*y >= 0.01' >out
	same "$(cut -f 1,2,4 out)" 'x\ty\tactive\n0.125\t0.1\ty:lower'
}

@test "each element of a vector is a constraint" {
	box
	printf 'v[1]\tv[2]\tv[3]\n1\t4\t2\n' |
		bp-optimize box.vars --fix y --minimize x --require 'all: x >= v' - >out
	near "$(cell x <out)" 4 1e-6
	same "$(cell active <out)" 'all[2]'
}

@test "bar sizes and counts are chosen exactly" {
	printf 'param n = 2 lower=2 upper=8\nparam d = 10\n' >bars.vars
	bp-optimize bars.vars --integer n --choices d=20,10,12.5,16 --minimize 'n*d^2' \
		--require 'n*pi*d^2/4 >= 700' >out
	same "$(cut -f 1-3 out)" 'n\td\tobjective\n6\t12.5\t937.5'
	same "$(bp-optimize bars.vars --integer n --maximize n --require '0.1*n <= 0.3' | cell n)" 3
}

@test "failures exit 3, with no objective for an infeasible design" {
	box
	fails 3 'most violated constraint is big (x*y >= 200)' bp-optimize box.vars --minimize x \
		--require 'x >= y/2' --require 'big: x*y >= 200' -o out.tsv
	same "$(cut -f 1-3 out.tsv)" 'x\ty\tobjective\n10\t10\tNaN'
	same "$(cell converged <out.tsv)" 0
	fails 3 'undefined' bp-optimize box.vars --minimize 'sqrt(-x)'
	fails 3 'max-calls' bp-optimize box.vars --minimize '100*(y - x^2)^2 + (1 - x)^2' --max-calls 10
	echo 'param x = 1 lower=0' >open.vars
	fails 3 'no bound' bp-optimize open.vars --maximize x
}

@test "misuse is explained" {
	box
	fails 2 'one objective' bp-optimize box.vars
	fails 2 '>=' bp-optimize box.vars --minimize x --require 'x - y'
	fails 2 'not a design variable' bp-optimize box.vars --minimize x --integer k
	fails 2 'no effect' bp-optimize box.vars --minimize x --population 20
	fails 1 "unknown name 'z'" bp-optimize box.vars --minimize z
	echo 'param x = 1' >none.vars
	fails 1 'no design variable' bp-optimize none.vars --minimize x
}

@test "a bound that moves with the design is refused" {
	printf 'param L = 4 lower=1 upper=5\nparam m = L/2\nparam a = 1 lower=0 upper=m\n' >m.vars
	fails 1 "a bound of 'a' depends" bp-optimize m.vars --maximize 'a - L'
	near "$(bp-optimize m.vars --maximize a --fix L | cell a)" 2 1e-9
}

@test "a search that only circles a pole is not optimal" {
	echo 'param x = 1 lower=-5 upper=5' >pole.vars
	run bp-optimize pole.vars --minimize 'log(x)' -o out.tsv
	same "$status $(cell converged <out.tsv)" '3 0'
}
