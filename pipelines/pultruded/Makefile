# The pultruded I-beam of Felchak (2025); README.md tells the story.
#   make SAMPLES=1e4    more samples
#   make million        a million fields on the finite-element model
include $(or $(firstword $(wildcard study.mk ../study.mk)),$(shell bp-report --rules))
ifdef STAGES

DIVISIONS = $(if $(QUICK),6x12x12,6x12x266)
SAMPLES = $(if $(QUICK),30,1000)
MILLION = $(if $(QUICK),500,1e6)
LENGTHS = 20 90 1000
FIELDS = $(LENGTHS:%=field-%)
MEAN = 26.762963

CONSTANTS = bp-material pultruded resin=resin/100 rhof=2600 rhom=1300 Ef=81000 Em=3700 \
	Gf=33000 Gm=1400 nuf=0.22 num=0.35
RESIN_FIELD = bp-field basis-$*.tsv --as resin --law "normal mean=$(MEAN) sd=4.289120"
IBEAM = bp-mesh ibeam depth=200 width=100 flange=9.5 web=9.5 length=4000
comma = ,
divisions = divisions=$(subst x,$(comma),$1)
column = { echo $1; printf '%s\n' $2; }

UNIFORM_BEAM = beam.model beam.msh
FIELD_BEAM = field.variant beam.msh strips.tsv

.SECONDARY:

# ---- The measurements and the design codes

resin-stats.tsv: data/resin/resin.tsv
	bp-stats -c resin $< -o $@

resin-laws.tsv: data/resin/resin.tsv
	bp-dist -c resin -l normal,lognormal,weibull,gamma $< | bp-cat -c law,mean,sd,bic,ks,ad -o $@

resin.svg: data/resin/resin.tsv
	bp-plot histogram -x resin --law normal --xlabel 'resin, % by mass' $< -o $@

codes.tsv: asce-cnr.calc
	$(call column,resin,$$(seq 10 2 40)) | $(CONSTANTS) | bp-calc 'E1_web = E1; E2_web = E2' | \
	bp-calc -f $< -D depth=200 -D width=100 -D flange=9.5 -D web=9.5 -D span=4000 \
		-D load_height=100 -D M_max=1 -D M_a=1 -D M_b=1 -D M_c=1 -o $@

codes.svg: codes.tsv
	bp-plot line -x resin -y M_local,M_global,M_cnr --logy --xlabel 'resin, % by mass' \
		--ylabel 'moment, N mm' $< -o $@

# ---- The model: its supports, its mesh and its critical loads

beam.msh: DIVISIONS.setting
	$(IBEAM) $(call divisions,$(DIVISIONS)) -o $@

mesh-%.msh:
	$(IBEAM) $(call divisions,$*) -o $@

graded-%.msh:
	$(IBEAM) $(call divisions,$*) grading=10 -o $@

SUPPORTS_A = 'fix seats ux uy uz' 'fix ends rx ry'
SUPPORTS_B = 'fix seats ux uy uz' 'fix ends rz'
SUPPORTS_T = 'nodes pins where near(x,0) && near(y,0) && near(z*(span - z),0)' \
	'fix ends uy' 'fix pins ux uz'
SUPPORTS_F = 'nodes pin where near(x,0) && near(y,0) && near(z,0)' 'fix ends ux uy' 'fix pin uz'

supports-%.variant: beam.model
	{ sed '/^fix/d; /^# Supports/d' $<; printf '%s\n' $(SUPPORTS_$*); } > $@

buckling-%.tsv: supports-%.variant beam.msh
	$(call column,resin,26 $(MEAN) 34) | $(CONSTANTS) | bp-fe $< | \
	bp-calc 'supports = "$*"' | bp-cat -c supports,resin,q -o $@

buckling.tsv: buckling-A.tsv buckling-B.tsv buckling-T.tsv buckling-F.tsv
	bp-cat $^ -o $@

modes.variant: beam.model
	sed 's/^analysis buckle/& modes=3/; s/buckling_factor/&s/' $< > $@

modes.tsv: modes.variant beam.msh
	$(call column,resin,34) | $(CONSTANTS) | bp-fe $< -o $@

# The thesis's meshes, where they have a node at the centroid, else with one more down the web.
MESHES = 2x4x80 2x4x88 \
	$(if $(QUICK),,2x6x100 2x6x114 4x6x134 4x8x160 6x10x200 6x12x266 10x18x400 12x24x500)
GRADED = $(if $(QUICK),4x6x40,6x12x40 6x12x80)
STUDY_CONSTANTS = -D E1=42000 -D E2=42000 -D G12=3880 -D G23=4820 -D nu12=0.29

# The deflection under 2500 N/m with supports $1 on the mesh $<.
define deflection
	{ sed '/^analysis/d; /^output/d; s/beam.msh/$</' supports-$1.variant; printf '%s\n' 'analysis static' \
		'nodes middle where near(x,0) && near(y,0) && near(z,span/2)' \
		'output w_$1 = -2500*uy(middle)'; } > $*-$1.variant
	bp-fe --once $(STUDY_CONSTANTS) $*-$1.variant -o $*-$1.tsv
endef

%.study.tsv: %.msh supports-A.variant supports-T.variant
	$(call deflection,A)
	$(call deflection,T)
	sed 's/beam.msh/$</' beam.model > $*.variant
	$(call column,resin,34) | $(CONSTANTS) | bp-fe $*.variant | bp-cat --paste $*-A.tsv | \
	bp-cat --paste $*-T.tsv | bp-cat --paste <(bp-mesh summary $< | sed '2,4d') | \
	bp-calc 'mesh = "$*"' | bp-cat -c mesh,elements,nodes,w_T,w_A,q -o $@

meshes.tsv: $(MESHES:%=mesh-%.study.tsv) $(GRADED:%=graded-%.study.tsv)
	bp-cat $^ -o $@

capacity.bps: ansys.calc $(UNIFORM_BEAM)
	$(call column,resin,$(MEAN) $$(seq 5 5 60)) | $(CONSTANTS) | bp-fe beam.model | \
	bp-calc -f $< -o $@

calibration.tsv: capacity.bps
	bp-cat -n 1 $< | bp-calc 'scale = ansys/q' | bp-cat -c scale -o $@

capacity.tsv: capacity.bps calibration.tsv
	bp-cat $< --cross calibration.tsv -w 'resin != $(MEAN)' | bp-calc 'calibrated = scale*q' | \
	bp-cat -c resin,shell=q,calibrated,ansys -o $@

capacity.svg: capacity.tsv
	bp-plot line -x resin -y shell,ansys --xlabel 'resin, % by mass' \
		--ylabel 'critical load, N/m' $< -o $@

# ---- The uniform beam

cases.tsv: loads.tsv calibration.tsv
	bp-cat loads.tsv --cross calibration.tsv -o $@

FORM_COLUMNS = beta,pf,s_star,resin_star,calls

form-curve.tsv: uniform.vars loads.tsv ansys.calc
	bp-form uniform.vars loads.tsv -x 'bp-calc -f ansys.calc' -g 'ansys - load*s' -o $@

form-fe.tsv: uniform.vars cases.tsv $(UNIFORM_BEAM)
	bp-cat <(bp-calc 'scale = 1' loads.tsv) cases.tsv | \
	bp-form uniform.vars - --starts 1 -x '$(CONSTANTS) | bp-fe beam.model' -g 'scale*q - load*s' | \
	bp-cat -c load,scale,$(FORM_COLUMNS) -o $@

form-steps.tsv: uniform.vars $(UNIFORM_BEAM)
	for step in 1e-1 1e-2 1e-3 1e-4 1e-5; do \
		bp-form -q uniform.vars -D load=2500 --starts 1 --step $$step \
			-x '$(CONSTANTS) | bp-fe beam.model' -g 'q - load*s' | \
		bp-calc "step = $$step" | bp-cat -c step,beta,calls || exit; \
	done | awk 'NR == 1 || NR % 2 == 0' > $@

uniform.bps: uniform.vars $(UNIFORM_BEAM) SAMPLES.setting
	bp-sample -b -m lhs -n $(SAMPLES) $< | $(CONSTANTS) | bp-fe beam.model | \
	bp-calc 'beam = "uniform"' -o $@

# ---- The random field

# The centres of the 24 strips of elements: the top flange, the web downwards, the bottom flange.
strips.tsv:
	$(call column,k,$$(seq 24)) | bp-calc 'in_web = k > 6 && k <= 18' | \
	bp-calc 'x = if(in_web, 0, (mod(k - 1, 6) - 2.5)*100/6)' | \
	bp-calc 'y = if(in_web, 90.5 - (k - 6.5)*181/12, if(k <= 6, 95.25, -95.25))' | \
	bp-cat -c x,y -o $@

field.variant: beam.model
	sed '/^mesh/a field strips.tsv E1 E2 nu12 G12 G23' $< > $@

one-field-load.tsv: one-field.tsv $(FIELD_BEAM)
	$(CONSTANTS) $< | bp-fe field.variant --vtu one-field.vtu | bp-cat -c q -o $@

mode.png: one-field-load.tsv
	bp-plot deformed one-field.vtu --scale 120 --view 12,14 --title 'First buckling mode' -o $@

field.png: one-field-load.tsv
	bp-plot field one-field.vtu --field E1 --view 4,3 -o $@

# Per cent of load for one point of resin in one strip; strip 0 is the beam left alone.
sensitivity.tsv: $(FIELD_BEAM)
	$(call column,strip,$$(seq 0 24)) | \
	bp-calc "resin = $(MEAN) + 0.01*([$$(seq -s, 24)] == strip)" | $(CONSTANTS) | \
	bp-fe field.variant -o strip-loads.bps
	bp-cat strip-loads.bps --cross <(bp-cat -n 1 -c q0=q strip-loads.bps) -w 'strip > 0' | \
	bp-calc 'sensitivity = 1e4*log(q/q0)' | bp-cat -c strip,sensitivity -o $@

basis-%.tsv spectrum-%.tsv: strips.tsv
	bp-kl -q -l $* -e 0.98 $< --spectrum spectrum-$*.tsv -o basis-$*.tsv

field-%.variables: field.vars basis-%.tsv
	sed 's/@basis/&-$*/' $< > $@

field-%.bps: field-%.variables $(FIELD_BEAM) SAMPLES.setting
	bp-sample -b -m lhs -n $(SAMPLES) $< | $(RESIN_FIELD) | $(CONSTANTS) | bp-fe field.variant | \
	bp-calc 'beam = "field-$*"' | bp-cat -c beam,s,resin,E1,q -o $@

realisations-%.svg: field-%.bps
	bp-cat -n 5 -c resin $< | bp-cat --paste <($(call column,beam,1 2 3 4 5)) | \
	bp-calc "strip = [$$(seq -s, 24)]" | bp-cat --to-rows strip,resin | \
	bp-plot line -x strip -y resin --by beam --yrange 10,45 --size 15,7 --title 'Length $* mm' \
		--xlabel 'strip: top flange 1-6, web 7-18, bottom flange 19-24' -o $@

realisations.tsv: $(FIELDS:%=%.bps)
	bp-cat $^ | bp-calc 'least = min(resin); average = mean(resin); most = max(resin); E = mean(E1)' | \
	bp-stats --by beam -c least,average,most,E | bp-cat -c beam,column,mean,sd -o $@

%.loads.bps: %.bps calibration.tsv
	bp-cat -c beam,s,q $< | bp-cat --cross calibration.tsv | bp-calc 'q = scale*q' -o $@

SAMPLED = $(FIELDS:%=%.loads.bps) uniform.loads.bps

scatter.tsv: $(SAMPLED)
	bp-cat $^ | bp-stats --by beam -c q | bp-cat -c beam,n,mean,sd,min,max -o $@

fe-pf.tsv: $(SAMPLED) loads.tsv
	bp-cat $(SAMPLED) --cross loads.tsv | bp-pf --design lhs --by beam,load -g 'q - load*s' -o $@

# The load is normal, so each capacity has an exact probability of being exceeded. Their mean
# has far less scatter than a count of failures.
fragility.tsv: $(SAMPLED)
	bp-cat $^ --cross <($(call column,load,$$(seq 1900 100 3900))) | \
	bp-calc 'p = Phi((load - q)/(0.1*load))' | bp-stats --by beam,load -c p | \
	bp-cat -c beam,load,pf=mean -o $@

fragility.svg: fragility.tsv
	bp-plot line -x load -y pf --by beam --logy --xlabel 'mean load, N/m' $< -o $@

FIELD_PROBLEM = field-$*.variables - --starts 1 -g 'scale*q - load*s' \
	-x '$(RESIN_FIELD) | $(CONSTANTS) | bp-fe field.variant'
SEARCHED = $(if $(QUICK),20,$(LENGTHS))
REALISTIC = bp-calc 'length = $*; load = 2000' calibration.tsv

form-%.tsv: field-%.variables calibration.tsv $(FIELD_BEAM)
	$(REALISTIC) | bp-form $(FIELD_PROBLEM) | bp-cat -c length,load,beta,pf,s_importance,calls -o $@

is-%.tsv: field-%.variables calibration.tsv $(FIELD_BEAM) SAMPLES.setting
	$(REALISTIC) | bp-simulate -m is -n $(SAMPLES) $(FIELD_PROBLEM) | \
	bp-cat -c length,load,beta,pf,cov,pf_lo,pf_hi,calls -o $@

field-form.tsv: $(SEARCHED:%=form-%.tsv)
	bp-cat $^ -o $@

field-is.tsv: $(SEARCHED:%=is-%.tsv)
	bp-cat $^ -o $@

include processes.mk

# ---- A million fields

.PHONY: million
million: million-20.tsv
	@bp-report --print $<

million-%.bps: field-%.variables $(FIELD_BEAM) MILLION.setting
	bp-sample -b -n $(MILLION) $< | $(RESIN_FIELD) | $(CONSTANTS) | \
	bp-fe --reduce 2e-3 field.variant | bp-cat -c s,q -o $@

million-%.tsv: million-%.bps cases.tsv
	bp-cat $< --cross cases.tsv | bp-pf --design random --by load -g 'scale*q - load*s' -o $@

endif
