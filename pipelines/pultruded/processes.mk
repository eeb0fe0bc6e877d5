# The thesis's two Gaussian processes, which learn the total load on the span in N from the resin
# content of the whole beam, or of its 24 strips. Included by the Makefile.

# Its nugget, a millionth of the variance, is given to each as the noise.
PROCESS = bp-fit -m kriging -y total --inputs resin --kernel gaussian --isotropic --unscaled \
	--trend zero --length-bounds 0.01,1e4
TOTAL = bp-calc 'total = 4*q' | bp-cat -c resin,total

ROWS_uniform-train = -m lhs -n $(if $(QUICK),20,200)
ROWS_uniform-test = -m lhs -n $(if $(QUICK),10,40) -s 2
ROWS_field-train = -m lhs -n $(if $(QUICK),50,2500) -D strips=24
ROWS_field-test = -m lhs -n $(if $(QUICK),10,400) -D strips=24 -s 2
ROWS_field-outside = -n $(if $(QUICK),10,400) -D strips=24 -s 3 -D least=0 -D most=55.05

uniform-%.runs.bps: training.vars $(UNIFORM_BEAM)
	bp-sample -b $(ROWS_uniform-$*) $< | bp-calc 'resin = sum(resin)' | $(CONSTANTS) | \
	bp-fe beam.model | $(TOTAL) -o $@

field-%.runs.bps: training.vars $(FIELD_BEAM)
	bp-sample -b $(ROWS_field-$*) $< | $(CONSTANTS) | bp-fe field.variant | $(TOTAL) -o $@

%.sur %-scores.tsv %-parity.tsv: %-train.runs.bps %-test.runs.bps
	noise=$$(bp-stats -c total $< | bp-calc 'noise = sd/1000' | bp-cat -c noise | sed 1d) && \
	$(PROCESS) --noise $$noise --restarts 0 $< --test $*-test.runs.bps --scores $*-scores.tsv \
		--parity $*-parity.tsv -o $*.sur

field-scores-2.tsv: field.sur field-outside.runs.bps
	bp-predict --score $^ -o $@

process-scores.tsv: uniform-scores.tsv field-scores.tsv
	bp-cat --label scores -c 'scores,length,relative_variance,test_*' $^ -o $@

%-parity.svg: %-parity.tsv
	bp-plot parity $< -o $@

# Three runs of 150 000 rows, pooled.
uniform-draws.bps: uniform.vars uniform.sur ansys.calc
	bp-cat $(foreach seed,1 2 3,<(bp-sample -b -m lhs -n $(if $(QUICK),1e4,150000) -s $(seed) $<)) | \
	bp-predict --outside ignore uniform.sur | bp-calc -f ansys.calc | bp-cat -c s,total,ansys -o $@

uniform-curve-pf.tsv: uniform-draws.bps cases.tsv
	bp-cat $< --cross cases.tsv | bp-pf --design lhs --by load -g 'ansys - load*s' -o $@

uniform-gp-pf.tsv: uniform-draws.bps cases.tsv
	bp-cat $< --cross cases.tsv | bp-pf --design lhs --by load -g 'scale*total/4 - load*s' -o $@

uniform-trace.tsv: uniform-draws.bps calibration.tsv
	bp-cat $< --cross calibration.tsv | \
	bp-pf --design lhs -g 'scale*total/4 - 2000*s' --trace $@ > /dev/null

convergence.svg: uniform-trace.tsv
	bp-plot convergence $< -o $@

predicted-%.bps: field-%.variables field.sur
	bp-sample -b -m lhs -n 1e4 $< | $(RESIN_FIELD) | bp-predict --outside ignore field.sur | \
	bp-calc 'beam = "field-$*"' | bp-cat -c beam,s,total -o $@

field-gp-pf.tsv: $(LENGTHS:%=predicted-%.bps) cases.tsv
	bp-cat $(filter %.bps,$^) --cross cases.tsv -w 'load == 3000 || load == 3300' | \
	bp-pf --design lhs --by beam,load -g 'scale*total/4 - load*s' -o $@
