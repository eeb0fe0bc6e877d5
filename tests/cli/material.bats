#!/usr/bin/env bats

load helpers
load plane

glass=(rhof=2600 rhom=1300 Ef=81000 Em=3700 Gf=33000 Gm=1400 nuf=0.22 num=0.35)
phases=(Em=10 num=0.2 Ef=100 nuf=0.3 fraction=0.05)

@test "pultruded gives Felchak's constants at 34 % of resin" {
	bp-material --once pultruded resin=0.34 "${glass[@]}" >out
	row_is 1e-5 E1=41773.1 E2=12244.2 nu12=0.28597 G12=3832.55 G23=4760.68
}

@test "a vector key gives vectors, and a bad element fails its row alone" {
	printf 'm[1]\tm[2]\n34\t26.762963\n34\t120\n' >in.tsv
	bp-material pultruded resin=m/100 "${glass[@]}" in.tsv >out 2>err
	row_is 1e-5 'E1[1]=41773.1' 'E1[2]=48359.9' 'G23[2]=5906.20'
	same "$(cell 'E1[2]' 2 <out)" NaN
	grep -q 'element 2: resin is 1.2' err
}

@test "the rule of mixtures and Halpin-Tsai follow their formulas" {
	local ply=(Ef=90 nuf=0.25 Em=10 num=0.25 fraction=0.5)
	bp-material --once mixtures "${ply[@]}" >out
	row_is 1e-14 E1=50 E2=18 nu12=0.25 G12=7.2
	bp-material --once halpin-tsai "${ply[@]}" aspect=10 >out
	row_is 1e-6 E1=43.6 E2=27.14286 G12=9.333333 G23=8.363636
}

@test "Mori-Tanaka gives the reference values for each orientation" {
	bp-material --once mori-tanaka "${phases[@]}" aspect=100 >out
	row_is 1e-5 E=11.39519 nu=0.206020
	bp-material --once mori-tanaka "${phases[@]}" aspect=100 average=compliance >out
	row_is 1e-5 E=11.23131 nu=0.204850
	bp-material --once mori-tanaka "${phases[@]}" aspect=1 >out
	row_is 1e-5 E=10.85350 nu=0.201691
	bp-material --once mori-tanaka "${phases[@]}" aspect=100 orientation=aligned >out
	row_is 1e-5 E1=14.47109 E2=10.77114 nu12=0.207464 G12=4.516074
}

# The references average 6 x 6 matrices over 16 angles, in NumPy.
@test "the planar average matches rotated matrices" {
	bp-material --once mori-tanaka "${phases[@]}" aspect=100 orientation=planar >out
	row_is 1e-9 E=12.05789251 nu=0.2171520062 E3=10.7928556 nu13=0.2014788484 G13=4.47592136
	bp-material --once mori-tanaka "${phases[@]}" aspect=0.1 orientation=planar >out
	row_is 1e-9 E=11.12648471 nu=0.2120589439 E3=12.19819518 nu13=0.1866459773 G13=4.733360532
}

@test "voids need no nuf, and the bounds have their closed forms" {
	local porous=(Em=10 num=0.2 Ef=0 fraction=0.25)
	near "$(bp-material --once mori-tanaka "${porous[@]}" aspect=1 | cell E)" 6 1e-14
	near "$(bp-material --once self-consistent "${porous[@]}" aspect=1 | cell E)" 5 1e-10
	near "$(bp-material --once hashin-shtrikman "${porous[@]}" bound=upper | cell E)" 6 1e-14
	near "$(bp-material --once voigt "${porous[@]}" | cell E)" 7.5 1e-14
	same "$(bp-material --once reuss "${porous[@]}" | cell E)" 0
	fails 0 'no positive stiffness' bp-material --once dilute Em=10 num=0.2 Ef=0 fraction=0.6 aspect=1
}

@test "mazars keeps what it is given, reaches fc and doubts other units" {
	printf 'E\n25000\n' | bp-material mazars fc=30 E=E >out
	row_is 0.05 E=25000 fc_peak=30
	fails 0 MPa bp-material --once mazars fc=30 E=30
}

@test "wrong keys are misuse, and wrong constants are errors" {
	fails 2 "did you mean 'mori-tanaka'" bp-material --once mori-tanka
	fails 2 "did you mean 'aspect'" bp-material --once mori-tanaka "${phases[@]}" aspekt=5
	fails 2 aspect bp-material --once mori-tanaka "${phases[@]}"
	fails 2 nuf bp-material --once voigt Em=10 num=0.2 Ef=1 fraction=0.1
	fails 2 'either fraction=' bp-material --once pultruded "${glass[@]}"
	fails 1 'not a percentage' bp-material --once pultruded resin=34 "${glass[@]}"
	printf 'E\n10\n' >in.tsv
	fails 1 prefix bp-material voigt Em=E num=0.2 Ef=0 fraction=0.1 in.tsv
}
