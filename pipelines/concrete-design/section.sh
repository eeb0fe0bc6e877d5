#!/bin/sh
# The cheapest section for Nd and Md. Its strains are design variables, tied by equilibrium.
exec bp-optimize section.vars \
	-x 'bp-calc -f section.calc | bp-section section.model --strain "k*h*(0.5 - bx)" --curvature k' \
	--minimize price \
	--require 'force: axial = Nd' \
	--require 'moment: moment = Md' \
	--require 'crushing: utilisation_concrete <= 1' \
	--require 'stretching: k*(h - dp - bx*h) <= 0.010' \
	--require 'ductile: if(column, 1, k*(h - dp - bx*h)) >= 1.001*fyd/210000' \
	--require 'most: As + Ac <= 0.04*b*h' \
	--require 'least: As >= 0.004*b*h*column' \
	"$@"
