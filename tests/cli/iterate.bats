#!/usr/bin/env bats

load helpers

@test "each row reaches its own fixed point" {
	echo 'param x = 1' >x.vars
	printf 'a\n2\n9\n' | bp-iterate x.vars -x "bp-calc 'x = (x + a/x)/2; s = x^2'" -y x,s - >out
	near "$(cell x 1 <out)" 1.41421356237 1e-9
	near "$(cell s 2 <out)" 9 1e-9
}

@test "a cycle is reported, and relaxation cures it" {
	echo 'param x = 1' >x.vars
	fails 3 cycling bp-iterate x.vars -x "bp-calc 'x = 2/x'" -y x
	near "$(bp-iterate x.vars -x "bp-calc 'x = 2/x'" -y x --relax 0.5 | cell x)" 1.414214 2e-6
}

@test "no failure passes for a fixed point" {
	echo 'param x = 1 lower=0 upper=2' >x.vars
	fails 3 'x is' bp-iterate x.vars -x "bp-calc 'x = sqrt(x - 2)'" -y x
	fails 3 'ran out' bp-iterate x.vars -x "bp-calc 'x = x + 1'" -y x
	fails 3 'within the pipeline' bp-iterate x.vars -y x \
		-x "bp-optimize x.vars --minimize x --require 'x >= 3' -"
	fails 2 'fed back' bp-iterate x.vars -x "bp-calc 'y = x'" -y y
}

@test "a param that changes but is not fed back is pointed out" {
	printf 'param x = 1\nparam y = 1\n' >two.vars
	fails 0 'changes y, which is not fed back' bp-iterate two.vars -y x -x "bp-calc 'x = y; y = 2'"
}

@test "what the file derives from a param follows it, and each row starts afresh" {
	printf 'param h = 1\nparam w = h/4\nq normal mean=h/4 sd=1\n' >own.vars
	printf 'load\n3\n5\n' |
		bp-iterate own.vars -y h -x "bp-calc 'h = load + w + q'" -D h=2 --trace t.tsv - >out
	near "$(cell h 2 <out)" 10 1e-5
	same "$(bp-cat t.tsv -w 'iteration == 1' -c h)" 'h\n4\n6'
}
