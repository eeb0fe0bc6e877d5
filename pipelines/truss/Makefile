include $(or $(firstword $(wildcard study.mk ../study.mk)),$(shell bp-report --rules))
ifdef STAGES

SAMPLES = $(if $(QUICK),2e4,1e6)
RARE_SAMPLES = $(if $(QUICK),5e5,1e7)

# The shallow truss under other analyses: $(call variant,ANALYSIS,LOAD)
variant = { sed '/^load/,$$d' $<; \
	printf '%s\n' 'load 3 fy=-$2' 'analysis $1' 'output u = uy(3)' 'output N = force(1)'; } > $@

shallow-linear.model: truss.model
	$(call variant,static,V)
shallow-green.model: truss.model
	$(call variant,static geometry=nonlinear,V)
shallow-limit.model: truss.model
	$(call variant,path,1) && echo 'output capacity = limit_factor' >> $@
shallow-path.model: truss.model
	$(call variant,path until=(load_factor >= 100),1)
shallow-steps.model: truss.model
	$(call variant,path control=load step=0.01 iterations=1000 tolerance=1e-10,1)
steep-green.model: steep.model
	sed 's/geometry=linear/geometry=nonlinear/' $< > $@
%-engineering.model: %.model
	sed 's/strain=green/strain=engineering/' $< > $@
.SECONDARY:

# ---- At the mean values ----

%.once.tsv: %.model
	bp-fe --once $< -o $@
%.path.tsv: %.model
	bp-fe --once $< --path $@ > /dev/null
%.loads.tsv: %.model
	printf 'V\n20\n40\n60\n77\n' | bp-fe $< -o $@

path.svg: shallow-path.path.tsv
	bp-plot path -x 'abs(u)' $< --xlabel 'Deflection of the apex (cm)' --ylabel 'Load (kN)' -o $@

size.tsv:
	bp-calc --once 'pf = 1e-3; cov = 0.1; n = 1/(pf*cov^2)' -o $@

# ---- The shallow truss ----

EULER = pi^3*E*r^4/(4*(200^2 + 10^2))

euler.tsv: truss.vars shallow-linear.model RARE_SAMPLES.setting
	bp-sample -b -n $(RARE_SAMPLES) truss.vars | bp-fe shallow-linear.model | \
		bp-pf -g '$(EULER) + N' -o $@

capacity.bps: truss.vars truss.model SAMPLES.setting
	bp-sample -b -n $(SAMPLES) truss.vars | bp-fe truss.model -o $@

snap.tsv running.tsv &: capacity.bps
	bp-pf -g 'capacity - V' --trace running.tsv $< -o snap.tsv

running.svg: running.tsv
	bp-plot convergence $< -o $@

# Row by row against the closed form; and Euler's load over the force at the limit point.
rows.tsv: capacity.bps
	bp-calc 'error = abs(capacity*3*sqrt(3)*hypot(200, 10)^3/(2*E*pi*r^2*10^3) - 1)' $< | \
		bp-calc 'reserve = $(EULER)/(capacity*hypot(200, 10)*sqrt(3)/(2*10))' | \
		bp-stats -c error,reserve -o $@

sweep.tsv: truss.vars truss.model published.tsv SAMPLES.setting
	bp-cat -c load published.tsv | bp-sample -b -n $(SAMPLES) truss.vars - | bp-fe truss.model | \
		bp-pf -g 'capacity - V' --by load | bp-cat -c load,pf,pf_lo,pf_hi,beta,calls | \
		bp-cat --paste <(bp-cat --drop load published.tsv) -o $@

sweep.svg: sweep.tsv
	bp-plot line -x load -y pf,thesis $< --xlabel 'Mean load (kN)' \
		--ylabel 'Probability of snap-through' -o $@

# ---- The steep truss ----

series = bp-sample -b -n $(SAMPLES) -D least_r2=$1 steep.vars | bp-fe $(word 2,$^) | \
	bp-pf -g rupture1=rupture1 -g euler1=euler1 -g euler2=euler2 -o $@

as-run.tsv: steep.vars steep.model SAMPLES.setting
	$(call series,4.693)
as-stated.tsv: steep.vars steep.model SAMPLES.setting
	$(call series,4.299)
as-run-nonlinear.tsv: steep.vars steep-green.model SAMPLES.setting
	$(call series,4.693)

verdicts.tsv: admissible.tsv euler.tsv snap.tsv as-run.tsv
	bp-cat $< --cross <(bp-cat -c euler=pf euler.tsv) | \
		bp-cat --cross <(bp-cat -c snap=pf snap.tsv) | \
		bp-cat --cross <(bp-cat -c steep=pf as-run.tsv) | \
		bp-calc '$(foreach c,euler snap steep,$c = if($c <= admissible, "passes", "fails");)' -o $@

endif
