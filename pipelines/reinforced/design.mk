# The least fibre fraction that gives the plate with a hole an index of 3

$(SCHEMES:%=design-%.tsv): design-%.tsv: design.vars plate.model plate.msh
	bp-rbdo design.vars -x '$(PLATE)' -g '0.4511 - u' --beta 3 --minimize f | $(LABEL)

designs.tsv: $(SCHEMES:%=design-%.tsv)
	bp-cat -c scheme,f,beta,calls $^ -o $@
