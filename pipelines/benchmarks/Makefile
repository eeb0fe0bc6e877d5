include $(or $(firstword $(wildcard study.mk ../study.mk)),$(shell bp-report --rules))
ifdef STAGES

REFERENCES = data/benchmarks/problems.tsv
PROBLEMS = $(if $(QUICK),R-S RP14 RP25 RP28 RP89,$(shell sed 1d $(REFERENCES) | cut -f 1))
SEEDS = $(if $(QUICK),2,10)
SAMPLERS = auto mc is ce subset line directional
DEFINITIONS = $(REFERENCES) $(foreach p,$(PROBLEMS),data/benchmarks/$p.vars data/benchmarks/$p.g)

# A problem's references enter a method as its parameter row, and so come out beside its result.
# $(call solve,PROBLEM,COMMAND)
solve = bp-cat -w "problem == \"$1\"" -c problem,reference_pf,reference_error,reference_beta $(REFERENCES) | \
	$2 -j 1 --keep-going data/benchmarks/$1.vars -g "$$(< data/benchmarks/$1.g)" -
one_header = awk 'NR == 1 || NR % 2 == 0'

# Design points

FORM_thorough = --sorm
FORM_one-start = --starts 1
FORM_hlrf = -m hlrf --starts 1
FORM_surface = -m surface --weighted --last-spread 0.1
FORM_mean-value = -m mean-value
SEARCHES = thorough one-start hlrf surface mean-value

design-points-%.tsv: $(DEFINITIONS) PROBLEMS.setting
	for p in $(PROBLEMS); do \
		$(call solve,$$p,bp-form $(FORM_$*)) 2>> $@.log | bp-cat --drop '*_star,*_importance' || exit; \
	done | $(one_header) | \
		bp-calc 'search = "$*"; beta_error = beta - reference_beta; pf_ratio = pf/reference_pf' -o $@

design-points.tsv: $(SEARCHES:%=design-points-%.tsv)
	for table in $^; do \
		bp-cat -c search,problem,beta,beta_error,pf_ratio,calls,converged $$table || exit; \
	done | awk 'NR == 1 || $$1 != "search"' > $@

second-order.tsv: design-points-thorough.tsv
	bp-calc 'form = pf_ratio; all_points = union_pf/reference_pf; breitung = pf_breitung/reference_pf; \
		hohenbichler = pf_hohenbichler/reference_pf; tvedt = pf_tvedt/reference_pf' $< | \
		bp-cat -c problem,design_points,form,all_points,breitung,hohenbichler,tvedt -o $@

# Sampling

TARGET = $(if $(filter auto,$*),--cov 0.05,--cov 0.1 --max-calls 3e5)

# No two runs share a seed, so that their errors are independent.
runs-%.tsv: $(DEFINITIONS) PROBLEMS.setting SEEDS.setting
	seed=1; for p in $(PROBLEMS); do for run in $$(seq $(SEEDS)); do \
		$(call solve,$$p,bp-simulate -m $* $(TARGET) -s $$seed) 2>> $@.log || exit; \
		((++seed)); \
	done; done | $(one_header) | bp-calc -f judge-runs.calc | bp-calc 'sampler = "$*"' -o $@

$(SAMPLERS:%=runs-%.tsv): judge-runs.calc

runs.tsv: $(SAMPLERS:%=runs-%.tsv)
	bp-cat $^ -o $@

# $(call statistic,GROUPS,COLUMN,NAME=STATISTIC)
statistic = <(bp-stats --by $1 -c $2 $< | bp-cat -c $3)

sampling.tsv: runs.tsv
	bp-stats --by problem,sampler -c error $< | bp-cat -c problem,sampler,bias=mean,scatter=sd | \
		bp-cat --paste $(call statistic,problem$(comma)sampler,cov,stated_cov=mean) \
		--paste $(call statistic,problem$(comma)sampler,calls,calls=median) \
		--paste $(call statistic,problem$(comma)sampler,converged,converged=mean) -o $@
comma = ,

converged-runs.tsv: runs.tsv
	bp-cat -w converged $< -o $@

honesty.tsv: converged-runs.tsv runs.tsv
	bp-stats --by sampler -c z $< | bp-cat -c sampler,converged_runs=n,scatter_over_stated=sd | \
		bp-cat --paste $(call statistic,sampler,calls,median_calls=median) \
		--paste <(bp-stats --by sampler -c held runs.tsv | bp-cat -c intervals_hold=mean) -o $@

errors.svg: converged-runs.tsv
	bp-plot cdf -x z --by sampler --xrange -4,4 --xlabel 'error / stated standard error' $< -o $@

cost.svg: sampling.tsv
	bp-cat -w 'converged == 1' $< | bp-plot cdf -x calls --by sampler --logx -o $@

-include $(filter-out study.mk,$(wildcard *.mk))

endif
