include $(or $(firstword $(wildcard study.mk ../study.mk)),$(shell bp-report --rules))
ifdef STAGES

SEEDS = $(if $(QUICK),1,10)
RATIOS = $(if $(QUICK),0.25,$(shell sed 1d ratios.tsv | cut -f 1))
CASES = $(RATIOS:%=ratio-%) example2 example3
PLATE_COV = $(if $(QUICK),0.05,0.01)
one_header = awk 'NR == 1 { header = $$0 } NR == 1 || $$0 != header'

# Example 1: lamination theory over twelve thickness ratios

EXAMPLE1 = example1.vars cross-ply.model
CROSS_PLY = bp-laminate -j 1 cross-ply.model

example1.tsv: ratios.tsv $(EXAMPLE1)
	bp-simulate example1.vars -x '$(CROSS_PLY)' -m mc --design antithetic -n 50000 $< | \
		bp-cat -c 'ratio,reference_*,pf,beta' | \
		bp-form example1.vars -x '$(CROSS_PLY)' --starts 12 --prefix form_ - | \
		$(CROSS_PLY) | bp-calc 'strength = g + 1' | \
		bp-cat -c ratio,weakest_ply,strength,pf,beta,form_beta,'reference_*' -o $@

curve.tsv: $(EXAMPLE1) PLATE_COV.setting
	(echo ratio; seq 0.01 0.02 0.49; seq 0.5 0.1 2) | \
		bp-simulate example1.vars -x '$(CROSS_PLY)' --cov $(PLATE_COV) - | bp-cat -c ratio,sampling=beta | \
		bp-form example1.vars -x '$(CROSS_PLY)' --starts 12 - | bp-cat -c ratio,sampling,FORM=beta -o $@

curve.svg: curve.tsv
	bp-plot line -x ratio -y sampling,FORM --xlabel 'thickness ratio' --ylabel beta $< -o $@

# Examples 2 and 3: the plate, as printed and at five times the load

MODEL_plate = bp-fe -j 1 plate.model
MODEL_sheet = bp-laminate -j 1 sheet.model

quarter.msh:
	bp-mesh plate width=1250 height=1250 divisions=10,10 element=quad8 -o $@

plate-means.tsv: plate.model quarter.msh
	printf '%s\n' 'nodes corner where near(x + y, 2500)' 'output stretch = ux(corner)' \
		'output deflection = max(abs(uz(plate)))' | cat $< - > plate-means.txt
	bp-fe --once plate-means.txt -o $@

reliability-example%.tsv: example%.vars plate.model sheet.model quarter.msh PLATE_COV.setting
	($(foreach model,plate sheet, \
		printf 'load\n50\n250\n' | \
		bp-simulate $< -x '$(MODEL_$(model))' -m is --starts 16 --cov $(PLATE_COV) - | \
		bp-form $< -x '$(MODEL_$(model))' --starts 16 --prefix form_ - | \
		bp-calc 'example = $*; model = "$(model)"' &&) true) | $(one_header) | \
		bp-cat -c example,load,model,pf,cov,beta,form_beta,form_calls -o $@

plates.tsv: reliability-example2.tsv reliability-example3.tsv
	bp-cat $^ -o $@

# Surrogates. A case is ratio-R, example2 or example3; these describe the one in $*.

example = $(if $(filter ratio-%,$*),1,$(subst example,,$*))
model = $(if $(filter ratio-%,$*),$(CROSS_PLY) -D $(subst -,=,$*),$(MODEL_plate))
MODELS = $(EXAMPLE1) example2.vars example3.vars plate.model quarter.msh

# The thesis's settings. Its bounds on theta become lengths by l = 1/sqrt(2 theta).
INTERVAL_1 = 0.99999
INTERVAL_2 = 0.99
INTERVAL_3 = 0.99
INFILL_1 = --initial 30 --validation 30 --r2 0.975 --rmse-change 0.005 --interval $(INTERVAL_1)
INFILL_2 = --initial 100 --validation 25 --r2 0.95 --rmse-change 0.01 --interval $(INTERVAL_2)
INFILL_3 = $(INFILL_2)
LENGTHS_1 = 0.0707,22.4
LENGTHS_2 = 0.0707,224
LENGTHS_3 = 0.0707,707
PLAIN_1 = same
PLAIN_2 = 100
PLAIN_3 = 100
POINTS_1 = 50000
POINTS_2 = 32768
POINTS_3 = 32768

# Each lognormal variable made uniform on its central interval.
quantile = (\1*exp($1Phiinv((1 + $(INTERVAL_$*))/2)*sqrt(log(1 + \2^2)))/sqrt(1 + \2^2))
box%.txt: example%.vars
	sed -E 's|lognormal mean=(.*) cov=(.*)|uniform lower=$(call quantile,-) upper=$(call quantile,)|' $< > $@

truth-%.bin: $(MODELS)
	bp-sample -b -m antithetic -n $(POINTS_$(example)) example$(example).vars | $(model) > $@

trials-%.tsv: truth-%.bin trial.sh box1.txt box2.txt box3.txt SEEDS.setting
	for seed in $$(seq $(SEEDS)); do \
		bash trial.sh $$seed example$(example).vars box$(example).txt $< '$(model)' $(PLAIN_$(example)) \
			$(LENGTHS_$(example)) $(INFILL_$(example)) 2>> $@.log || { tail -n 3 $@.log >&2; exit 1; }; \
	done | $(one_header) | bp-calc 'case = "$*"; example = $(example)' -o $@

.SECONDARY: $(CASES:%=truth-%.bin) $(CASES:%=trials-%.tsv) box1.txt box2.txt box3.txt

trials.tsv: $(CASES:%=trials-%.tsv)
	bp-cat $^ -o $@

# $(call medians,GROUPS,COLUMN)
medians = <(bp-stats --by $1 -c $2 $< | bp-cat -c $2=median)
comma = ,

comparison.tsv: trials.tsv published.tsv
	bp-stats --by example,case,method -c error $< | bp-cat -c example,case,method | bp-cat \
		$(foreach column,calls error form_error,--paste $(call medians,case$(comma)method,$(column))) \
		--paste <(grep -F -e case $(CASES:%=-e %$$'\t') published.tsv | cut -f 3-) | \
		bp-cat -c example,case,method,calls,published_calls,error,published_error,form_error,published_form_error -o $@

errors.svg: trials.tsv
	bp-cat -w 'error > 0' $< | bp-plot cdf -x error --by method --logx --xlabel 'error of beta, %' -o $@

# The other reading of the thesis's scaling

SCALED_CASES = $(if $(QUICK),example2,ratio-0.25 ratio-1 example2 example3)

probability-%.tsv: truth-%.bin SEEDS.setting
	for seed in $$(seq 1 2 $(SEEDS)); do \
		bp-learn -j 1 -s $$seed --keep-going example$(example).vars -x '$(model)' --cov 0.02 -m infill \
			--scaling probability --length-bounds $(LENGTHS_$(example)) $(INFILL_$(example)) 2>> $@.log || exit; \
	done | $(one_header) | bp-cat --cross <(bp-pf $< | bp-cat -c true_beta=beta) | \
		bp-calc 'case = "$*"; error = min(100*abs(beta/true_beta - 1), 100)' -o $@

probability-trials.tsv: $(SCALED_CASES:%=probability-%.tsv)
	bp-cat $^ -o $@

scaling.tsv: probability-trials.tsv
	bp-stats --by case -c error $< | bp-cat -c case,error=median | bp-cat --paste $(call medians,case,calls) -o $@

# One infill run in detail, with the thesis's genetic search of the likelihood

history.tsv: $(EXAMPLE1)
	bp-learn example1.vars -x '$(CROSS_PLY) -D ratio=0.25' --keep-going -m infill --search genetic \
		--length-bounds $(LENGTHS_1) $(INFILL_1) --trace history-all.tsv > /dev/null
	bp-cat -c runs,r2,rmse,next=criterion history-all.tsv -o $@

learnt.tsv: $(EXAMPLE1)
	bp-learn example1.vars -x '$(CROSS_PLY) -D ratio=0.25' --save $@ > /dev/null

learnt.svg: learnt.tsv
	bp-plot samples -x Nx -y Ny $< -o $@

-include $(filter-out study.mk,$(wildcard *.mk))

endif
