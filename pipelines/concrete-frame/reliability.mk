# Reliability through the full mechanical model. Every geometry here is a stand-in.
BEAM_MODELS = $(if $(QUICK),B,B T TSD)
FRAMES = service pinned $(if $(QUICK),,storeys)
FRAME_MODELS = $(if $(QUICK),B,LG B TSD)
SAMPLES = $(if $(QUICK),40,400)

SEARCH = --step 0.05 --tolerance 0.02 --starts
FORM = bp-form $(SEARCH) 1
SURFACE = bp-form -m surface --tolerance 0.02
SAMPLING = bp-simulate -m is -n $(SAMPLES) $(SEARCH)

service.msh:
	bp-mesh frame bays=11000 storeys=7700 divisions=10,10 -o $@
pinned.msh:
	bp-mesh frame bays=6000 storeys=3000 divisions=10,20 -o $@
storeys.msh:
	bp-mesh frame bays=5000 storeys=3000,3000 divisions=4,8 -o $@

# ---- The beam: the thesis' single limit state, then its two modes apart ----

random-beam.model: beam.model
	sed '$(FC_ALONE); s/fc=fc/& calibration=nogueira/; s/points=points/stations=3 points=120/' $< > $@
	printf 'output %s = limit_factor(%s)\n' concrete concrete steel steel >> $@

BEAM = beam.vars layouts.tsv -x 'bp-fe $<'
BEAM_MODES = -g 'concrete=concrete - P' -g 'steel=steel - P'

beams-%.tsv: random-beam.% beam6.msh beam.vars layouts.tsv SAMPLES.setting
	$(FORM) $(BEAM) -g 'failure - P' | bp-cat -c bars,P,form=beta,form_calls=calls | \
		bp-cat --paste <($(SURFACE) --spread 3 $(BEAM) -g 'failure - P' | \
			bp-cat -c surface=beta,surface_calls=calls) | \
		bp-cat --paste <(bp-form $(SEARCH) 4 $(BEAM) $(BEAM_MODES) | \
			bp-calc 'both_modes = -Phiinv(union_pf)' | bp-cat -c both_modes) | \
		bp-cat --paste <($(SAMPLING) 4 $(BEAM) $(BEAM_MODES) | bp-cat -c sampled=beta,cov) | \
		$(LABELLED)
beams.tsv: $(BEAM_MODELS:%=beams-%.tsv)
	bp-cat $^ -o $@

# ---- Frames: screening, then each method on the modes that are left ----

# A stem such as pinned.TSD is the model file; the frame's other files share its base name.
FRAME = $(basename $*)
NAMED = bp-calc 'frame = "$(FRAME)"; model = "$(subst .,,$(suffix $*))"' -o $@
.SECONDEXPANSION:
INPUTS = $$* $$(FRAME).vars $$(FRAME).msh

# Every mode's limit load at the means, in one run.
screen-%.tsv: $(INPUTS)
	bp-sample -m mean $(FRAME).vars | bp-fe $* | bp-cat -c 'm*' -o $@

# The limit states of the last mode, which is collapse, and of those that come at another load.
modes-%.txt: screen-%.tsv
	awk 'NR == 2 { for (i = 1; i <= NF; i++) if (i == NF || $$i != $$NF) \
		printf "-g m%d=m%d-P ", i, i }' $< > $@

form-%.tsv: $(INPUTS) modes-%.txt
	$(FORM) $(FRAME).vars -x 'bp-fe $*' $$(cat modes-$*.txt) --points points-$*.tsv -o $@
surface-%.tsv: $(INPUTS) modes-%.txt
	$(SURFACE) $(SURFACE_$(FRAME)) $(FRAME).vars -x 'bp-fe $*' $$(cat modes-$*.txt) -o $@

# The surfaces that the thesis used; it used none on the two-storey frame.
SURFACE_service = --terms full --plan minimal --weighted
SURFACE_pinned = --terms linear --plan minimal --spread 0.5
SURFACE_storeys = $(SURFACE_pinned)

# Where failure is ultimate, sampling looks at the first limit anywhere, so that it checks the
# screening as well as FORM.
FAILURE_service = min(limit_factor(m1), limit_factor(m2))
first-%: $$*
	sed '/^output/d' $< > $@
	echo 'output failure = $(or $(FAILURE_$(FRAME)),limit_factor)' >> $@
sampled-%.tsv: $(INPUTS) first-% SAMPLES.setting
	$(SAMPLING) 1 $(FRAME).vars -x 'bp-fe first-$*' -g 'failure - P' -o $@

frame-%.tsv: form-%.tsv surface-%.tsv sampled-%.tsv
	bp-calc 'form = -Phiinv(union_pf)' $< | \
		bp-cat -c form,form_calls=calls,simple_lo,ditlevsen_lo,ditlevsen_hi,simple_hi | \
		bp-cat --paste <(bp-calc 'surface = -Phiinv(union_pf)' surface-$*.tsv | \
			bp-cat -c surface,surface_calls=calls) | \
		bp-cat --paste <(bp-cat -c sampled=beta,cov,undefined sampled-$*.tsv) | $(NAMED)
mode-%.tsv: form-%.tsv screen-%.tsv
	awk 'NR == FNR { if (FNR == 1) split($$0, name); else for (i = 1; i <= NF; i++) load[name[i]] = $$i } \
		NR > FNR { print $$0 "\t" (FNR == 1 ? "limit_at_means" : load[$$2]) }' \
		screen-$*.tsv points-$*.tsv | \
		bp-cat -c mode,limit_at_means,beta,fc_star,fy_star,fc_importance,fy_importance | $(NAMED)

CASES = $(foreach frame,$(FRAMES),$(FRAME_MODELS:%=$(frame).%))
frames.tsv: $(CASES:%=frame-%.tsv)
	bp-cat $^ -o $@
methods.tsv: frames.tsv
	bp-cat -c frame,model,form,surface,sampled,cov,form_calls,surface_calls $< -o $@
bounds.tsv: frames.tsv
	bp-cat -c frame,model,simple_lo,ditlevsen_lo,ditlevsen_hi,simple_hi $< -o $@
modes.tsv: $(CASES:%=mode-%.tsv)
	bp-cat $^ | bp-cat -c frame,model,mode,limit_at_means,beta,fc_star,fy_star,fc_importance,fy_importance -o $@

# The service portal's limit state is strongly curved, which needs a second-order correction.
curved-%.tsv: service.% service.vars service.msh frame-service.%.tsv
	$(FORM) --sorm --curvature-step 0.7 service.vars -x 'bp-fe $<' -g 'min(m1, m2) - P' | \
		bp-cat -c sorm=beta_tvedt | \
		bp-cat --paste frame-service.$*.tsv -c model,form,sorm,sampled,cov -o $@
curved.tsv: $(FRAME_MODELS:%=curved-%.tsv)
	bp-cat $^ -o $@
