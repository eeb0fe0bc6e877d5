# The thinnest laminate with an index of 3

THINNEST = bp-rbdo design.vars -x 'bp-laminate design.model' --minimize '2*(t1 + t2)' \
	-g 'outer=outer - 1' -g 'inner=inner - 1' --beta 3 --verify --cov 0.03

design-free.tsv: design.vars design.model
	$(THINNEST) -o $@ 2> $@.log
design-cross-ply.tsv: design.vars design.model
	$(THINNEST) -D angle1=0 -D angle2=-90 --fix angle1,angle2 -o $@ 2> $@.log
design-corrected.tsv: design.vars design.model
	$(THINNEST) -m corrected -o $@

designs.tsv: design-cross-ply.tsv design-free.tsv design-corrected.tsv
	for table in $^; do \
		bp-cat --label design -c design,angle1,angle2,t1,t2,thickness=objective,pf_lo,pf_hi,calls \
			$$table || exit; \
	done | awk 'NR == 1 || NR % 2 == 0' > $@
