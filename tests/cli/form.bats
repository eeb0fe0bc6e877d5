#!/usr/bin/env bats
# Values marked (Nogueira) are from the examples of Nogueira (2010), recomputed.

load helpers
load benchmarks

straight='exp(0.2*x1 + 6.2) - exp(0.47*x2 + 5)'
curved='exp(0.4*(x1 + 2) + 6.2) - exp(0.3*x2 + 5) - 200'

resistance_and_load() {
	printf 'param load = 1000\nR normal mean=800 cov=0.05\nS normal mean=load cov=0.2\n' > rs.vars
}

@test "finds the nearest design point of every benchmark" {
	while read -r problem _ beta; do
		on "$problem" bp-form > result.tsv
		holds "abs(beta - $beta) < 2e-4 && converged" result.tsv
	done < <(references)
}

@test "a linear limit state: point, importances, factors and sensitivities" {
	resistance_and_load
	bp-form rs.vars -g 'R - 0.496*S' --factors --sensitivity > result.tsv
	holds 'near(beta, 304/hypot(40, 99.2)) && near(pf, Phi(-beta))' result.tsv
	holds 'near(R_star, 757.485, 1e-3) && near(S_star, 1527.187, 1e-3)' result.tsv
	holds 'near(R_alpha, 40/hypot(40, 99.2)) && near(S_importance, 1 - R_alpha^2) && S_alpha < 0' result.tsv
	holds 'near(R_gamma, 800/R_star) && near(S_gamma, S_star/1000)' result.tsv
	holds 'near(R_dmean, R_alpha/40) && near(S_dsd, -beta*S_alpha^2/200)' result.tsv
}

@test "sensitivities of lognormal variables match the closed form" {
	printf 'R lognormal mean=10 sd=2\nS lognormal mean=4 sd=1\n' > l.vars
	bp-form l.vars -g 'R - S' --sensitivity > result.tsv
	exact() { echo "((log($1/4) - log(1 + ($2/$1)^2)/2 + log(17/16)/2)/sqrt(log(1 + ($2/$1)^2) + log(17/16)))"; }
	holds "near(R_dmean, ($(exact 10.001 2) - $(exact 9.999 2))/0.002, 1e-5)" result.tsv
	holds "near(R_dsd, ($(exact 10 2.001) - $(exact 10 1.999))/0.002, 1e-5)" result.tsv
}

@test "one start needs at most 1.3 times the published calls (Nogueira)" {
	resistance_and_load
	normals n.vars x1 x2
	bp-form rs.vars -x "bp-calc 'g = R - 0.496*S'" > result.tsv 2> said
	holds 'near(beta, 2.84216, 1e-4) && calls <= 1.3*6' result.tsv
	grep -q 'one start only' said
	bp-form n.vars -x "bp-calc 'g = $straight'" > result.tsv
	holds 'near(beta, 2.34933, 1e-4) && near(x2_star, 2.16175, 2e-3) && calls <= 1.3*21' result.tsv
	bp-form n.vars -x "bp-calc 'g = $curved'" --sorm > result.tsv
	holds 'near(beta, 2.70990, 1e-4) && near(x1_star, -2.53967, 2e-3) && calls <= 1.3*21' result.tsv
	holds 'abs(pf_breitung/3.5985e-3 - 1) < 2e-3 && abs(pf_tvedt/3.62151e-3 - 1) < 2e-3' result.tsv
}

@test "second order on a paraboloid, from either side" {
	normals n.vars x1 x2 x3
	bp-form n.vars -g '3 - x3 + 0.1*(x1 + x2)^2 - 0.02*(x1 - x2)^2' --sorm > result.tsv
	holds 'near(pf_breitung/Phi(-3), 1/sqrt((1 + 3*0.4)*(1 - 3*0.08)), 1e-5)' result.tsv
	holds 'near(pf_hohenbichler/Phi(-3), 1/sqrt((1 + 3.283099*0.4)*(1 - 3.283099*0.08)), 1e-5)' result.tsv
	bp-form n.vars -g 'x3 - 3 - 0.1*(x1 + x2)^2' --sorm > result.tsv
	holds 'near(beta, -3) && near((1 - pf_breitung)/Phi(-3), 1/sqrt(2.2), 1e-5)' result.tsv
}

@test "response surfaces reproduce the published sweeps (Nogueira)" {
	normals n.vars x1 x2
	sweep() { bp-form n.vars -m surface --spread 3 --last-spread 0.1 --spread-step 0.1 "$@" > result.tsv; }
	sweep -g "$straight" --terms linear
	holds 'near(beta, 2.34862, 1e-5) && calls <= 1.3*645' result.tsv
	sweep -g "$straight" --terms linear --weighted
	holds 'near(beta, 2.34933, 1e-5) && calls <= 1.3*590' result.tsv
	sweep -g "$curved" --terms linear
	holds 'near(beta, 2.71044, 1e-5) && calls <= 1.3*775' result.tsv
	sweep -g "$curved"
	holds 'near(beta, 2.70990, 1e-5) && calls <= 1.3*410' result.tsv
}

@test "every plan recovers a polynomial in two rounds, and a biased fit is flagged" {
	normals n.vars x1 x2
	for plan in minimal:6 factorial:9 composite:9; do
		bp-form n.vars -g '2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)^2' -m surface --terms full \
			--plan "${plan%:*}" > result.tsv
		holds "near(beta, 2.5) && calls == 2*${plan#*:}" result.tsv
	done
	bp-form n.vars -g '3 - x1 - x2' -m surface --terms linear --plan corners > result.tsv
	holds 'near(beta, 3/sqrt(2))' result.tsv
	fails 1 'cannot determine' bp-form n.vars -g '3 - x1' -m surface --plan corners
	fails 0 'misses the limit state' bp-form n.vars -g "$straight" -m surface --terms linear --spread 3
}

@test "the mean-value index uses moments and correlations only" {
	printf 'R lognormal mean=10 sd=2\nS gumbel mean=4 sd=1\ncorrelation R S 0.3\n' > c.vars
	bp-form c.vars -g 'R - S' -m mean-value > result.tsv
	holds 'near(beta, 6/sqrt(5 - 2*0.3*2)) && near(R_star, S_star) && near(R_importance, 0.8)' result.tsv
}

@test "importances of correlated variables do not depend on their order" {
	printf 'a normal mean=0 sd=1\nb normal mean=0 sd=1\nc normal mean=0 sd=1\n' > abc.vars
	printf 'correlation a b 0.6\ncorrelation a c 0.3\n' >> abc.vars
	bp-form abc.vars -g '5 - b - 2*c' > result.tsv
	holds 'a_importance < 1e-12 && near(b_importance, 0.2) && near(beta, sqrt(5))' result.tsv
}

@test "inverse FORM solves for a param in each row" {
	resistance_and_load
	printf 'share\n0.5\n2\n' | bp-form rs.vars -g 'R - share*S' --solve load --beta 3 - > result.tsv
	holds 'near((800 - share*load)/hypot(40, 0.2*share*load), 3, 1e-4) && near(beta, 3, 1e-4)' result.tsv
	fails 3 'found no load' bp-form rs.vars -g 'R - abs(S)' --solve load --beta 25
	fails 1 "did you mean 'load'" bp-form rs.vars -g 'R - S' --solve laod --beta 3
}

@test "nothing can fail: no design point, and the row is still written" {
	printf 'R uniform lower=2 upper=3\nS uniform lower=0 upper=1\n' > u.vars
	fails 3 'no design point' bp-form u.vars -g 'R - S' -o result.tsv
	holds 'isnan(beta) && isnan(pf) && converged == 0' result.tsv
	fails 0 'no design point' bp-form u.vars -g 'R - S' --starts 1 --keep-going
	fails 3 'no design point' bp-form u.vars -g '0*R'
}

@test "a zero gradient at the mean, with both design points" {
	on RP75 bp-form --points points.tsv > result.tsv
	holds 'design_points == 2 && near(union_pf, 2*pf)' result.tsv
	holds 'near(beta, sqrt(6)) && near(x1_star, x2_star, 1e-4)' points.tsv
	on RP75 bp-form --starts 1 > result.tsv
	holds 'near(beta, sqrt(6), 1e-4)' result.tsv
}

@test "a farther design point is listed but is not the answer" {
	on RP89 bp-form --points points.tsv > result.tsv
	near "$(cell beta < result.tsv)" 2.7839 1e-4
	near "$(cell beta 3 < points.tsv)" 5.8835 1e-4
}

@test "one start leaves a saddle, and handles corners, jumps and cycles" {
	for case in RP28:5.3331 RP25:3.3689 RP77:4.5826 RP53:1.1852; do
		on "${case%:*}" bp-form --starts 1 > result.tsv
		holds "near(beta, ${case#*:}, 1e-3)" result.tsv
	done
	printf 'x1 normal mean=10 sd=5\nx2 normal mean=9.9 sd=5\n' > c.vars
	fails 3 'no design point' bp-form c.vars -g 'x1^3 + x2^3 - 18' -m hlrf --starts 1
	bp-form c.vars -g 'x1^3 + x2^3 - 18' --starts 1 > result.tsv
	holds 'near(beta, 2.2260, 1e-3) && calls < 60' result.tsv
}

@test "several starts find, through a model, the region that one start misses" {
	normals n.vars x1 x2
	model="bp-calc 'g = min(5 - x1, 100*(3 + x2))'"
	near "$(bp-form n.vars -x "$model" | cell beta)" 5 1e-4
	near "$(bp-form n.vars -x "$model" --starts 4 | cell beta)" 3 1e-4
	near "$(bp-form n.vars -x "$model" --start x2=-3.5 | cell beta)" 3 1e-4
}

@test "a step that leaves the domain is shortened" {
	echo 'x normal mean=4 sd=1' > x.vars
	for method in ihlrf hlrf; do
		near "$(bp-form x.vars -g 'sqrt(x) - 0.5' -m $method --starts 1 | cell beta)" 3.75 1e-4
	done
	fails 0 'undefined at a distance of 1' bp-form x.vars -g '8 - x + 0*sqrt(x - 3)'
}

@test "a model too coarse for the default step does not give a wrong point" {
	printf 'R normal mean=100 sd=10\nS normal mean=50 sd=10\n' > c.vars
	for resolution in 0.002 0.05 0.5; do
		bp-form c.vars -x "bp-calc 'capacity = $resolution*round(R*1.0137/$resolution)'" -g 'capacity - S' > result.tsv
		holds 'near(beta, 51.37/hypot(10.137, 10), 0.03) && calls < 200' result.tsv
	done
}

@test "unused variables have no importance" {
	printf 'R normal mean=4 sd=1\nS normal mean=2 sd=1\nv gumbel mean=1 sd=1 count=6\n' > r.vars
	bp-form r.vars -g 'R - S' > result.tsv
	holds 'near(beta, sqrt(2)) && max(v_importance) == 0 && near(R_importance + S_importance, 1)' result.tsv
}

@test "the answer does not depend on the units" {
	printf 'E lognormal mean=2.1e11 cov=0.1\nA lognormal mean=1e-3 cov=0.1\nP gumbel mean=5e4 cov=0.15\n' > si.vars
	printf 'E lognormal mean=210 cov=0.1\nA lognormal mean=1e3 cov=0.1\nP gumbel mean=50 cov=0.15\n' > mm.vars
	for tool in bp-form bp-simulate; do
		near "$($tool si.vars -g '5e-4 - P/(E*A)' | cell beta)" "$($tool mm.vars -g '0.5 - 1e3*P/(E*A)' | cell beta)" 1e-6
	done
	problem=$BP_ROOT/data/benchmarks/truss-23-bar
	for unit in 1e-200 1e200; do
		near "$(bp-form "$problem.vars" -g "$unit*($(< "$problem.g"))" --starts 1 | cell beta)" 3.1721 1e-4
	done
}

@test "series systems: correlations, bounds and the multinormal estimate (Nogueira)" {
	normals n.vars x1 x2
	bp-form n.vars -g 'sway = 2.025617 - x1' -g 'sag = 3.072113 - 0.06866*x1 - sqrt(1 - 0.06866^2)*x2' > result.tsv
	holds 'near(beta_sag, 3.072113) && near(rho_sway_sag, 0.06866)' result.tsv
	holds 'near(simple_lo, 0.021402, 2e-6) && near(simple_hi, 0.022442, 2e-6)' result.tsv
	holds 'near(ditlevsen_lo, 0.022393, 2e-6) && near(ditlevsen_hi, 0.022428, 2e-6)' result.tsv
	holds 'pf > ditlevsen_lo && pf < ditlevsen_hi' result.tsv
}

@test "parallel systems and cut sets" {
	normals n.vars x1 x2 x3
	modes=(-g 'a = 1 - x1' -g 'b = 1e6*(2 - x2)' -g 'c = 3 - x3')
	bp-form n.vars "${modes[@]}" --system parallel > result.tsv
	holds 'abs(pf/(pf_a*pf_b*pf_c) - 1) < 1e-4 && near(x2_star, 2, 1e-4) && near(simple_hi, pf_c)' result.tsv
	bp-form n.vars "${modes[@]}" --system 'a & b | c' > result.tsv
	holds 'abs(pf/(1 - (1 - pf_a*pf_b)*(1 - pf_c)) - 1) < 1e-3' result.tsv
	# Planes at the modes' own design points would give ten times the true 4.1486e-5.
	bp-form n.vars -g 'x1^2 - 8*x2 + 16' -g '32 - 16*x1 + x2' --system parallel > result.tsv
	near "$(cell pf < result.tsv)" 4.1486e-5 0.1
}

@test "a first-order probability that is far off comes with a warning" {
	fails 0 'use bp-simulate' on RP31 bp-form
	fails 0 'with the others it is about' on RP28 bp-form --starts 1
	fails 0 'at a corner' on RP25 bp-form --starts 1
	same "$(on RP8 bp-form 2>&1 > /dev/null)" ''
}

@test "a bad row is written unconverged and the others go on" {
	resistance_and_load
	printf 'case\tload\nlow\t400\nlost\tNaN\nhigh\t900\n' > rows.tsv
	fails 3 '1 of 3 rows' bp-form rs.vars -g 'R - S' rows.tsv -o result.tsv
	holds 'if(case == "lost", isnan(beta) && !converged, near(beta, (800 - load)/hypot(40, 0.2*load)))' result.tsv
}

@test "misuse is refused" {
	resistance_and_load
	fails 2 '--spread has no effect' bp-form rs.vars -g 'R - S' --spread 2
	fails 2 '--starts has no effect' bp-form rs.vars -g 'R - S' -m surface --starts 2
	fails 2 'go together' bp-form rs.vars -g 'R - S' --beta 3
	fails 2 'not both' bp-form rs.vars -x cat -X cat
	fails 2 'laod' bp-form rs.vars -g 'R - S' -D laod=3
	printf 'R\n1\n' > rows.tsv
	fails 1 'random variable' bp-form rs.vars -g 'R - S' rows.tsv
}

@test "warns when its quick sample meets no failure" {
	echo 'x exponential rate=1 count=100' > x.vars # pf is 3.3e-8, and 0.026 to first order
	fails 0 'could not confirm' bp-form x.vars -g 'sum(x) - 55'
}

@test "the curvatures of a rounded model take longer steps too" {
	normals x.vars a b
	bp-form x.vars --sorm -x "bp-calc 'g = round(200*(3 - a + 0.1*b^2))/200'" --step 0.2 \
		--difference central > result.tsv
	holds 'abs(pf_breitung/(Phi(-3)/sqrt(1.6)) - 1) < 0.06' result.tsv
}
