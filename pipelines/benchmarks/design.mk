# Reliability-based design

OPTIMA = data/rbdo/optima.tsv
DESIGN_PROBLEMS = $(shell sed 1d $(OPTIMA) | cut -f 1)
DESIGN_FILES = $(OPTIMA) $(foreach p,$(DESIGN_PROBLEMS),data/rbdo/$p.vars data/rbdo/$p.args)
DESIGNERS = sap nested performance sora sf bs corrected
DESIGN_performance = -m nested --measure performance

# $(call design,OPTIONS,COLUMNS): one row for each problem, beside its references.
design = for p in $(DESIGN_PROBLEMS); do \
		bp-cat -w "problem == \"$$p\"" $(OPTIMA) -o $@.row && \
		xargs bp-rbdo -j 1 $1 data/rbdo/$$p.vars $@.row < data/rbdo/$$p.args | \
			bp-cat -c problem,form_objective,form_pf,exact_objective,objective,calls$2 || exit; \
	done | awk 'NR == 1 || NR % 2 == 0'

$(DESIGNERS:%=optima-%.tsv): optima-%.tsv: $(DESIGN_FILES)
	$(call design,$(or $(DESIGN_$*),-m $*)) | bp-calc 'method = "$*"' \
		| bp-calc 'error = objective/$(if $(filter corrected,$*),exact,form)_objective - 1' -o $@

optima.tsv: $(DESIGNERS:%=optima-%.tsv)
	bp-cat -c method,problem,objective,error,calls $^ -o $@

optima-savings.tsv: optima-sap.tsv optima-nested.tsv
	bp-cat --paste <(bp-cat -c nested_calls=calls optima-nested.tsv) $< -o $@

optima-verified.tsv: $(DESIGN_FILES)
	xargs bp-rbdo --verify data/rbdo/youn-choi.vars -o $@ < data/rbdo/youn-choi.args 2> $@.log
