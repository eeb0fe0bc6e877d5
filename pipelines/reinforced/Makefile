# Reinforced plane domains (Veras, 2018): bars, homogenisation and reliability.
include $(or $(firstword $(wildcard study.mk ../study.mk)),$(shell bp-report --rules))

ifdef STAGES

COV = $(if $(QUICK),0.15,0.05)
SAMPLES = $(if $(QUICK),600,25000)
DRAWS = $(if $(QUICK),50,150)

# Three readings of "Mori-Tanaka with random fibres". A stage NAME.tsv gathers NAME-SCHEME.tsv.
SCHEMES = random compliance sphere
random = aspect=100
compliance = aspect=100 average=compliance
sphere = aspect=1
HOMOGENISE = bp-material mori-tanaka Em=Em Ef=Ei nuf=0.3 $($*)
LABEL = bp-calc 'scheme = "$*"' -o $@
BY_SCHEME = unit fibre-beam-means fibre-beam-form plate-means plate-form layered-means layered-form

$(BY_SCHEME:=.tsv): %.tsv: $(addprefix %-,$(SCHEMES:=.tsv))
	bp-cat $^ -o $@

.SECONDARY:

# Homogenisation alone, and two members under uniform strain

homogenised.tsv: mixes.tsv
	bp-material mori-tanaka Em=Em num=num Ef=Ef nuf=nuf fraction=f aspect=aspect $< -o $@

unit-%.tsv:
	$(HOMOGENISE) num=0.2 fraction=0.05 --once -D Em=10 -D Ei=100 | $(LABEL)

aligned.tsv:
	bp-material --once mori-tanaka Em=10 num=0.2 Ef=100 nuf=0.3 fraction=0.05 aspect=100 \
		orientation=aligned -o $@

bounds.tsv: MIX = Em=1 num=0 Ef=10 nuf=0.3 fraction=f
bounds.tsv:
	(echo f; seq 0 0.02 0.5) | \
		bp-material hashin-shtrikman $(MIX) bound=upper --prefix upper_ | \
		bp-material mori-tanaka $(MIX) $(random) --prefix random_ | \
		bp-material mori-tanaka $(MIX) $(compliance) --prefix compliance_ | \
		bp-material hashin-shtrikman $(MIX) --prefix lower_ -o $@

coupon.msh:
	bp-mesh rectangle width=150 height=25 divisions=75,13 -o $@

coupon.tsv: homogenised.tsv coupon.model coupon.msh
	bp-cat -w 'Em == 1.92' $< | bp-fe coupon.model -o $@

tie.tsv: tie.model coupon.msh
	printf '%s\n' n 0 1 3 5 | bp-fe tie.model -o $@

# The concrete beam. A mesh is named after its number of elements.

BEAM = bp-mesh rectangle x=0,300,1110,1275 y=0,50,320
MESHES = 104 300 1326 5304 6 16 52 150
mesh104 = element=tri3 nx=3,8,2 ny=1,3
mesh300 = element=tri3 nx=6,16,3 ny=1,5
mesh1326 = element=tri3 nx=12,32,7 ny=2,11
mesh5304 = element=tri3 nx=24,65,13 ny=4,22
mesh6 = element=quad8 nx=1,1,1 ny=1,1
mesh16 = element=quad8 nx=1,2,1 ny=1,3
mesh52 = element=quad8 nx=3,8,2 ny=1,3
mesh150 = element=quad8 nx=6,16,3 ny=1,5

plain-%.tsv: beam.model
	$(BEAM) $(mesh$*) | bp-fe --once --mesh - -D bars=0 beam.model | \
		bp-calc 'elements = $*; element = "$(patsubst element=%,%,$(firstword $(mesh$*)))"' -o $@

meshes.tsv: $(MESHES:%=plain-%.tsv)
	bp-cat -c element,elements,deflection $^ -o $@

beam.msh:
	$(BEAM) $(mesh150) -o $@

bars.tsv: beam.model beam.msh
	printf '%s\n' Es 200000 210000 | bp-fe beam.model -o $@

DEFLECTION = beam.vars - -x 'bp-fe beam.model' -g '2 - deflection'

deflection-form.tsv: beam.vars beam.model beam.msh
	printf '%s\n' steel 200000 210000 | bp-form -q $(DEFLECTION) -o $@

deflection-sampled.tsv: beam.vars beam.model beam.msh COV.setting
	printf '%s\n' steel 200000 210000 | bp-simulate -m is --cov $(COV) $(DEFLECTION) -o $@

yield-form.tsv: beam.vars beam.model beam.msh
	bp-form -q beam.vars -D load=400000 -x 'bp-fe beam.model' -g 'fy - bar_stress' -o $@

yield.bps: beam.vars beam.model beam.msh SAMPLES.setting
	bp-sample -b -n $(SAMPLES) -D load=400000 beam.vars | bp-fe beam.model -o $@

yield-sampled.tsv yield-trace.tsv &: yield.bps
	bp-pf -g 'fy - bar_stress' --trace yield-trace.tsv $< -o yield-sampled.tsv

# The fibre beam

FIBRE_BEAM = $(HOMOGENISE) num=0.1 fraction=f | bp-fe fibre-beam.model
FIBRE_BEAM_FILES = fibre-beam.vars fibre-beam.model fibre-beam.msh

fibre-beam.msh:
	bp-mesh rectangle width=5000 height=1000 divisions=15,10 -o $@

fibre-beam-means-%.tsv: $(FIBRE_BEAM_FILES)
	printf '%s\n' 'f Em Ei P' {0,0.1,0.2,0.3}' 20 200 1000' | $(FIBRE_BEAM) | $(LABEL)

fibre-beam-form-%.tsv: $(FIBRE_BEAM_FILES)
	printf '%s\n' f 0 0.1 0.2 0.3 | \
		bp-form -q fibre-beam.vars - -x '$(FIBRE_BEAM)' -g '4 - u' | $(LABEL)

fibre-beam-sampled-%.tsv: $(FIBRE_BEAM_FILES) COV.setting
	bp-simulate fibre-beam.vars --cov $(COV) -x '$(FIBRE_BEAM)' -g '4 - u' -o $@

# The notched specimen. The allowed opening is each model's own, at nominal values and 20 kN.

notch-bars = bp-fe notch-bars.model
notch-bars-fractions = 0 0.005 0.01
notch-smeared = bp-material mori-tanaka Em=5600*fck^0.5 num=0.2 Ef=Es nuf=0.3 fraction=f \
	$(random) | bp-fe notch-smeared.model
notch-smeared-fractions = 0.005

notch.msh:
	bp-mesh rectangle x=0,2.5,250,275 nx=1,50,5 height=150 ny=30 cut=0,0,2.5,25 element=tri3 -o $@

notch-%-allowed.tsv: notch-%.model notch.msh
	printf '%s\n' 'f fck Es P' $(notch-$*-fractions:%='% 25 210000 20000') | $(notch-$*) | \
		bp-cat -c f,allowed=opening -o $@

notch-%-form.tsv: notch-%-allowed.tsv notch.vars
	bp-form -q notch.vars $< -x '$(notch-$*)' -g 'allowed - opening' -o $@

fibres.tsv: notch.msh
	bp-fibres $< fraction=0.005 length=35 diameter=$(if $(QUICK),1.1,0.55) thickness=150 \
		boundary=cut -o $@

notch-fibres.tsv: notch-fibres.model fibres.tsv
	bp-fe --once -D fck=25 -D Es=210000 -D P=12000 $< -o $@

notch.vtu: notch-smeared.model notch.msh
	bp-fe --once -D E=28000 -D nu=0.2 -D P=12000 --vtu $@ $< > /dev/null

# The plate with a hole

PLATE = $(HOMOGENISE) num=0 fraction=f | bp-fe plate.model
PLAIN_PLATE = bp-fe --once -D E=1e6 -D nu=0 -D q=1000 plate.model

plate.msh:
	bp-mesh holed-plate width=8.4 height=6 radius=0.5 part=quarter divisions=12,24 -o $@

plate-means-%.tsv: plate.model plate.msh
	printf '%s\n' 'f Em Ei q' {0,0.05,0.1,0.2,0.3,0.4}' 1e6 10e6 1000' | $(PLATE) | $(LABEL)

plate-form-%.tsv: plate.vars plate.model plate.msh
	printf '%s\n' f $(if $(QUICK),0.05,0.05 0.1 0.2 0.3) 0.4 | \
		bp-form -q plate.vars - -x '$(PLATE)' -g '0.4511 - u' | $(LABEL)

plate-gmsh.msh: plate.geo
	gmsh -2 -v 1 $< -o $@

plate-gmsh.tsv plate.vtu &: plate.model plate-gmsh.msh
	$(PLAIN_PLATE) --mesh plate-gmsh.msh --vtu plate.vtu -o plate-gmsh.tsv

# The layered beam. The ten fractions are in proportion to w, and add up to `total`.

LAYERED = $(HOMOGENISE) num=0.2 fraction=total*w/sum\(w\) | bp-fe layered.model
LAYERED_FILES = layered.model layered.msh layers.tsv
AT_MEANS = bp-calc 'Em = 10000; Ei = 100000; P = 100000'

layered.msh:
	bp-mesh rectangle width=1500 height=400 divisions=40,10 -o $@

# The quantiles of the Weibull law, with the largest in the bottom layer.
shares.tsv: layerings.tsv
	bp-calc 'w = if(settled, sort(-log(([1,2,3,4,5,6,7,8,9,10] - 0.5)/10)), 1)' $< -o $@

layered-means-%.tsv: shares.tsv $(LAYERED_FILES)
	$(AT_MEANS) $< | $(LAYERED) | bp-cat -c layering,u | $(LABEL)

layered-form-%.tsv: shares.tsv layered.vars $(LAYERED_FILES)
	bp-form -q layered.vars $< -x '$(LAYERED)' -g '9.5 - u' | bp-cat -c layering,beta,pf | $(LABEL)

settling-%.tsv: settling.vars layerings.tsv $(LAYERED_FILES) DRAWS.setting
	bp-sample -n $(DRAWS) $< | bp-calc 'w = sort(w)' | bp-cat --cross layerings.tsv | \
		bp-cat -w settled | $(AT_MEANS) | $(LAYERED) | bp-cat -c layering,total,u -o $@

# R - S

margin-form.tsv: margin.vars
	bp-form -q $< -g 'R - S' -o $@

margin-sampled.tsv: margin.vars
	bp-sample -b -n 35637 $< | bp-pf -g 'R - S' -o $@

# Figures

bounds.svg: bounds.tsv
	bp-plot line -x f -y upper_E,random_E,compliance_E,lower_E --xlabel 'fibre fraction' \
		--ylabel "E over the matrix's" $< -o $@

meshes.svg: meshes.tsv
	bp-plot line -x elements -y deflection --by element --logx --ylabel 'deflection, mm' $< -o $@

yield.svg: yield-trace.tsv
	bp-plot convergence $< -o $@

fibre-beam-beta.svg plate-beta.svg: %-beta.svg: %-form.tsv
	bp-plot line -x f -y beta --by scheme --xlabel 'fibre fraction' $< -o $@

plate-elongation.svg: plate-means.tsv
	bp-plot line -x f -y u --by scheme --xlabel 'fibre fraction' --ylabel 'elongation, m' $< -o $@

notch.png: notch.vtu
	bp-plot deformed --field stress_x --limits -4,4 $< -o $@

plate.png: plate.vtu
	bp-plot field --field von_mises $< -o $@

settling.svg: settling-random.tsv
	bp-plot cdf -x u --by layering --xlabel 'deflection, mm' $< -o $@

-include $(filter-out study.mk,$(wildcard *.mk))

endif
