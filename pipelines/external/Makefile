include $(or $(firstword $(wildcard study.mk ../study.mk)),$(shell bp-report --rules))
ifdef STAGES

SAMPLES = $(if $(QUICK),2e5,4e6)
LIMIT = -g '0.12 + w'
DECK = truss.vars truss.inp.tpl calculix.sh
CALCULIX = $(SPREAD) --depends calculix.sh 'sh calculix.sh'

both.tsv: $(DECK) truss.model
	bp-sample -b -m lhs -n 20 truss.vars | $(CALCULIX) | bp-cat --rename calculix=w | \
		bp-fe truss.model | bp-cat -c calculix,betapipe=w -o $@

# CalculiX prints seven digits, so the differences need a longer step than the default.
form-calculix.tsv: $(DECK)
	bp-form truss.vars -x "$(CALCULIX)" --patience 0 $(LIMIT) --step 0.01 -o $@

form-fe.tsv: truss.vars truss.model
	bp-form truss.vars -x 'bp-fe truss.model' $(LIMIT) -o $@

learn-calculix.tsv: $(DECK)
	bp-learn truss.vars -x "$(CALCULIX)" --patience 0 $(LIMIT) --trace learning.tsv -o $@

learning.tsv: learn-calculix.tsv ;

sampling-fe.tsv: truss.vars truss.model SAMPLES.setting
	$(SHARDED) "bp-sample -b -n $(SAMPLES) --shard \$$SHARD truss.vars | bp-fe truss.model | bp-pf $(LIMIT)" | \
		bp-pf --merge -o $@

agreement.svg: both.tsv
	bp-plot parity $< --xlabel 'deflection by CalculiX, m' --ylabel 'deflection by bp-fe, m' -o $@

importance.svg: form-calculix.tsv
	bp-plot importance $< -o $@

learning.svg: learning.tsv
	bp-plot convergence $< --xlabel 'CalculiX runs' -o $@

endif
