# Reinforced-concrete frames after Nogueira (2010): the mechanical model, then its reliability.
include $(or $(firstword $(wildcard study.mk ../study.mk)),$(shell bp-report --rules))
ifdef STAGES
.SECONDARY:

# NAME.B is NAME.model as it stands: Bernoulli. NAME.T has Timoshenko's shear strain, NAME.TSD
# stirrups and dowels too, and NAME.LG is Bernoulli to first order.
%.B: %.model
	cp $< $@
%.T: %.model
	sed 's/shear=[a-z]*/shear=timoshenko/' $< > $@
%.TSD: %.model
	sed 's/shear=[a-z]*/shear=full/' $< > $@
%.LG: %.model
	sed 's/geometry=nonlinear/geometry=linear/' $< > $@

# Ends a rule by labelling its rows with the mechanical model.
LABELLED = bp-calc 'model = "$*"' -o $@
# A sed script that leaves only fc, from which the rest of the concrete is then calibrated.
FC_ALONE = s/fc=fc E=.*/fc=fc/

include mechanics.mk reliability.mk
endif
