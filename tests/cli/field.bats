#!/usr/bin/env bats

load helpers

line() {
	{ echo x; seq 0 10; } >line.tsv
	echo 'xi normal mean=0 sd=1 count=@basis.tsv' >xi.vars
}

# covariance I J: of two points, from the basis on standard input.
covariance() {
	awk -F '\t' -v i="$1" -v j="$2" 'NR == 1 { while ($++first != "mode[1]"); }
		NR == i + 1 { split($0, a) } NR == j + 1 { split($0, b) }
		END { for (k = first; k in a; k++) sum += a[k] * b[k]; printf "%.15g\n", sum }'
}

@test "a field on an I-section has the terms that Felchak (2025) found" {
	bp-mesh ibeam depth=200 width=100 flange=9.5 web=9.5 length=4000 divisions=6,12,5 >beam.msh
	same "$(bp-kl -q -l 20 --axes x,y -e 0.98 <beam.msh | wc -l)" 25
	awk 'BEGIN { print "x\ty"; for (i = 0; i < 12; i++) printf "%.12g\t%g\n0\t%.12g\n",
		(i % 6 - 2.5) * 100 / 6, i < 6 ? 95.25 : -95.25, 90.5 - (i + 0.5) * 181 / 12 }' >strips.tsv
	for case in '20 23 0.985' '90 19 0.981' '1000 5 0.983'; do
		read -r length terms energy <<<"$case"
		bp-kl -q -l "$length" -e 0.98 --spectrum s.tsv strips.tsv >/dev/null
		same "$(tail -n 1 s.tsv | cut -f 1)" "$terms"
		near "$(cell energy "$terms" <s.tsv)" "$energy" 5e-4
	done
}

@test "all terms give back the kernel, with any weights and lengths" {
	printf 'x\ty\tw\n0\t0\t1\n3\t8\t5\n1\t1\t0.2\n3\t8\t1\n' >p.tsv
	bp-kl -q -l 10,20 -e 1 -w w p.tsv >basis.tsv
	near "$(covariance 1 2 <basis.tsv)" 0.60653066 1e-8
	near "$(covariance 2 4 <basis.tsv)" 1 1e-12
	same "$(bp-calc 's = mode[1] > 0' basis.tsv | cell s)" 1
}

@test "area weights make the eigenvalues sum to the area, at centroids or nodes" {
	bp-mesh ibeam depth=10 width=4 flange=1 web=1 length=5 divisions=2,2,3 >beam.msh
	for at in centroids nodes; do
		bp-kl -q -l 1e9 -n 1 -w area --at "$at" --group top,bottom --spectrum s.tsv beam.msh >/dev/null
		near "$(cell eigenvalue <s.tsv)" 40 1e-6
	done
	fails 1 "did you mean 'web'" bp-kl -l 1 --group wed beam.msh
}

@test "an energy beyond the cap is said, and is status 3" {
	line
	fails 3 'needs more than the 2 terms allowed' bp-kl -l 1 --max-terms 2 line.tsv
	fails 2 'no effect' bp-kl -l 1 -n 2 -e 0.9 line.tsv
	fails 2 '2 lengths for 1 axes' bp-kl -l 1,2 line.tsv
}

@test "with its variance restored, a truncated field has exactly its law" {
	line
	bp-kl -q -l 3 -n 3 --restore-variance line.tsv >basis.tsv
	bp-sample -b -m sobol -n 8192 xi.vars | bp-field basis.tsv --law 'gumbel mean=10 sd=2' --as E |
		bp-stats -c 'E[1]' >r
	near "$(cell mean <r)" 10 1e-3
	near "$(cell sd <r)" 2 3e-3
}

@test "every draw of a conditioned field equals the data, and between them it is kriging" {
	line
	printf 'x\tfc\n2\t25\n6\t41\n8.5\t30\n' >cores.tsv
	bp-kl -q -l 4 -n 4 --given cores.tsv --law 'lognormal mean=30 cov=0.2' line.tsv >basis.tsv
	bp-sample -n 50 xi.vars | bp-field basis.tsv | bp-calc 'gap = abs(field[3] - 25) + abs(field[7] - 41)' >draws
	near "$(bp-stats -c gap draws | cell max)" 0 1e-12
	fails 1 'leave out --law' bp-field basis.tsv --law 'normal mean=30 sd=1' draws
	printf 'x\tv\n0\t2\n' >one.tsv
	bp-kl -q -l 4 -e 1 --given one.tsv line.tsv >basis.tsv
	near "$(cell mean 5 <basis.tsv)" 0.73575888 1e-8     # 2/e
	near "$(cell variance 5 <basis.tsv)" 0.86466472 1e-8 # 1 - 1/e^2
	printf 'x\tv\n0\t2\n0\t1\n' >twice.tsv
	fails 1 'measurement 2' bp-kl -l 4 --given twice.tsv line.tsv
}

@test "the law may depend on the row, and bad rows are NaN" {
	printf 'x\tmode[1]\n0\t1\n1\t0.5\n' >basis.tsv
	printf 'xi[1]\tm\n2\t10\n2\t-1\nNaN\t5\n' | bp-field basis.tsv --law 'normal mean=m sd=m/10' >out 2>err
	same "$(cut -f 3- out)" 'field[1]\tfield[2]\n12\t11\nNaN\tNaN\nNaN\tNaN'
	grep -q '2 of 3' err
	fails 1 'count=@basis.tsv' bp-field basis.tsv <(printf 'xi[1]\txi[2]\n0\t0\n')
}

@test "a basis from the first release is still read" {
	local kept=$BP_ROOT/tests/formats/basis-1.tsv
	same "$(printf 'xi[1]\txi[2]\n1\t2\n' | bp-field "$kept" | cut -f 3-)" 'field[1]\tfield[2]\n13\t12.5'
}
