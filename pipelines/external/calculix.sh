#!/bin/sh
# CalculiX as a filter: adds w, the second displacement of node 4 in the printed table.
exec bp-run -t truss.inp.tpl -y 'w=truss.dat:^ +4 +[^ ]+ +([^ ]+)' 'ccx -i truss'
