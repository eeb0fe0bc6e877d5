#!/usr/bin/env bats

load helpers

truss() {
	printf 'param load = 77\nE normal mean=20500 cov=0.03\nr uniform mean=5 cov=0.1\nV gumbel mean=load cov=0.2\n' >t.vars
}

# refused TEXT LINES: a variables file with these lines ends in status 1 and that text.
refused() {
	printf '%b\n' "$2" >bad.vars
	fails 1 "$1" bp-sample -n 1 bad.vars
}

# agree TOLERANCE: each row on standard input is two halves whose numbers agree.
agree() {
	awk -v tolerance="$1" '{ for (i = 1; i <= NF / 2; i++) {
		gap = $i - $(i + NF / 2)
		if (NF % 2 || gap * gap > tolerance * tolerance * $i * $i) { print; exit 1 } } }
		END { if (NR == 0) exit 1 }'
}

@test "the stream is the one that the manual defines" {
	echo 'Fé normal mean=0 sd=1' >x.vars
	paste <(bp-sample -n 200 -s 42 x.vars | tail -n +2) <("$PYTHON" "$BATS_TEST_DIRNAME/streams.py" 42 Fé) | agree 1e-13
}

@test "every design still draws what the first release drew" {
	local kept=$BP_ROOT/tests/formats/streams
	for method in random antithetic lhs maximin sobol halton; do
		paste <(bp-sample -n 6 -s 3 -m "$method" "$kept/1.vars") "$kept/1-$method.tsv" | agree 1e-11
	done
	same "$(bp-sample -n 6 -s 3 "$kept/1.vars" | cut -f 1)" "$(cut -f 1 "$kept/1-random.tsv")"
}

@test "rows do not change with n, workers, shards or other variables" {
	truss
	for method in random antithetic sobol halton lhs; do
		bp-sample -n 4501 -j 1 -m "$method" t.vars >whole
		bp-sample -n 4501 -j 4 -m "$method" t.vars | cmp - whole
		for i in 1 2 3; do bp-sample -n 4501 -m "$method" --shard "$i/3" t.vars | tail -n +2; done | cmp - <(tail -n +2 whole)
		same "$(sort -u whole | wc -l)" 4502
		[[ $method == lhs ]] || bp-sample -n 2 -m "$method" t.vars | cmp - <(head -n 3 whole)
	done
	{ echo 'extra normal mean=0 sd=1'; cat t.vars; } >more.vars
	bp-sample -n 5 more.vars | cut -f 2- | cmp - <(bp-sample -n 5 t.vars)
}

@test "a column wins over -D, and -D over the file" {
	truss
	same "$(bp-sample -m mean t.vars)" 'E\tr\tV\tload\n20500\t5\t77\t77'
	same "$(bp-sample -m mean -D load=60 t.vars | cell V)" 60
	same "$(printf 'case\tload\nlow\t40\nhigh\t90\n' | bp-sample -m mean -D load=60 t.vars - | cut -f 3-)" \
		'V\tload\tcase\n40\t40\tlow\n90\t90\thigh'
	fails 2 laod bp-sample -D laod=60 t.vars
	fails 1 'V is random' bp-sample -D V=60 t.vars
}

@test "a name may be left to -D, also for a count" {
	echo 'x normal mean=m sd=1 count=n' >x.vars
	same "$(bp-sample -m mean -D m=4 -D n=2 x.vars)" 'x[1]\tx[2]\tn\tm\n4\t4\t2\t4'
	fails 1 "x.vars:1: unknown name 'm'" bp-sample -D n=2 x.vars
}

@test "plans step from the means and leave constants alone" {
	printf 'a normal mean=10 sd=1\nk constant value=7\nb normal mean=20 sd=2\n' >p.vars
	rows() { bp-sample "$@" p.vars | tail -n +2 | cut -f 1,3 | tr '\t\n' ', '; }
	same "$(rows -m star --spread 2)" '10,20 12,20 8,20 10,24 10,16 '
	same "$(rows -m minimal)" '10,20 11,20 10,22 '
	same "$(rows -m minimal-quadratic)" '10,20 11,20 9,20 10,22 10,18 11,22 '
	same "$(rows -m composite)" '10,20 11,20 9,20 10,22 10,18 9,18 9,22 11,18 11,22 '
	same "$(rows -m factorial)" '10,20 10,22 10,18 11,20 11,22 11,18 9,20 9,22 9,18 '
	echo 'x uniform lower=0 upper=8 count=2' >g.vars
	near "$(bp-sample -m grid -n 17 g.vars | cell 'x[1]' 16)" 7 1e-14
	fails 2 '--seed has no effect' bp-sample -m star -s 2 p.vars
	fails 2 "did you mean 'sobol'" bp-sample -m sobel p.vars
	fails 2 'I from 1' bp-sample --shard 0/3 p.vars
}

@test "samples have the Pearson correlations of a matrix file" {
	printf 'name,c,a,b\nc,1,,\na,0.5,1,\nb,-0.3,0.2,1\n' >r.csv
	printf 'a gumbel mean=1 cov=0.4\nb weibull mean=1 cov=0.6\nc gamma mean=1 cov=0.8\ncorrelation file=r.csv\n' >c.vars
	bp-sample -m sobol -n 16384 c.vars | awk 'NR > 1 { ac += ($1 - 1) * ($3 - 1); bc += ($2 - 1) * ($3 - 1) }
		END { print "ac\tbc"; print ac / 16384 / 0.32 "\t" bc / 16384 / 0.48 }' >r.tsv
	near "$(cell ac <r.tsv)" 0.5 0.005
	near "$(cell bc <r.tsv)" -0.3 0.005
	printf 'a,b\n1,0.2\n0.3,1\n' >r.csv
	fails 1 'not symmetric' bp-sample c.vars
}

@test "an empirical law draws the data, from beside the variables file" {
	mkdir d
	printf 'id,fc\nA,31\nB,\nC,28\nD,31\nE,40\n' >d/cores.csv
	echo 'fc empirical file=cores.csv column=fc' >d/e.vars
	same "$(bp-sample -m lhs -n 4 d/e.vars | tail -n +2 | sort)" '28\n31\n31\n40'
}

@test "a law that is invalid in some rows gives NaN and a count" {
	printf 's uniform lower=-1 upper=3\nx normal mean=0 sd=s\n' >s.vars
	bp-sample -m lhs -n 8 s.vars >out 2>err
	same "$(grep -c NaN out)" 2
	grep -q '2 rows hold NaN' err
}

@test "impossible correlations are refused by name" {
	local pair='a lognormal mean=1 cov=1\nb lognormal mean=2 cov=1'
	refused 'bad.vars:3: a and b cannot have a correlation of -0.6: with their laws the least possible is -0.5' "$pair\ncorrelation a b -0.6"
	refused 'correlations of a, b and c cannot all hold' "$pair\nc normal mean=0 sd=1\ncopula a b 0.9\ncopula a c 0.9\ncopula b c -0.9"
	refused 'given twice' "$pair\ncorrelation a b 0.1\ncopula b a 0.1"
	refused 'no finite sd' "$pair\nt student dof=2\ncorrelation a t 0.1"
}

@test "mistakes in a variables file name the line and the cause" {
	refused 'bad.vars:1: x: sd must not be negative' 'x normal mean=-1 sd=-0.1'
	refused "did you mean 'lognormal'" 'x lognomal mean=1 sd=1'
	refused "did you mean 'mean'" 'x normal maen=1 sd=1'
	refused "did you mean 'correlation'" 'x normal mean=1 sd=1\ncorelation x x 1'
	refused "bad.vars:2: unknown name 'lod'; did you mean 'load'" 'param load = 1\nx normal mean=lod sd=1'
	refused 'missing sd= or cov=' 'x gumbel mean=1'
	refused 'moments clash with upper=' 'x uniform mean=1 sd=1 upper=2'
	refused 'no scatter when the mean is 0' 'x normal mean=0 cov=0.1'
	refused 'no probability lies between' 'x uniform lower=0 upper=1 min=2'
	refused 'declared on line 2' 'x normal mean=y sd=1\ny normal mean=0 sd=1'
	refused 'declared twice' 'param x = 1\nx normal mean=0 sd=1'
	refused 'parentheses' 'x normal mean=1 + 2 sd=1'
	refused 'sum to 0.9' 'x discrete values=1,2 probabilities=0.5,0.4'
	refused 'outside its bounds' 'param h = 5 lower=10 upper=20'
	refused 'from 1 to 100000' 'x normal mean=0 sd=1 count=1e9'
}
