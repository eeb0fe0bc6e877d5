** A Warren truss of 23 bars, in N and m. CalculiX reads at most 20 characters of a number.
*NODE, NSET=ALL
1, 0, 0, 0
2, 4, 0, 0
3, 8, 0, 0
4, 12, 0, 0
5, 16, 0, 0
6, 20, 0, 0
7, 24, 0, 0
8, 2, 2, 0
9, 6, 2, 0
10, 10, 2, 0
11, 14, 2, 0
12, 18, 2, 0
13, 22, 2, 0
*ELEMENT, TYPE=T3D2, ELSET=CHORDS
1, 1, 2
2, 2, 3
3, 3, 4
4, 4, 5
5, 5, 6
6, 6, 7
7, 8, 9
8, 9, 10
9, 10, 11
10, 11, 12
11, 12, 13
*ELEMENT, TYPE=T3D2, ELSET=DIAGONALS
12, 1, 8
13, 8, 2
14, 2, 9
15, 9, 3
16, 3, 10
17, 10, 4
18, 4, 11
19, 11, 5
20, 5, 12
21, 12, 6
22, 6, 13
23, 13, 7
*NSET, NSET=MIDSPAN
4
*MATERIAL, NAME=STEEL1
*ELASTIC
{{E1:%.12e}}, 0.3
*SOLID SECTION, ELSET=CHORDS, MATERIAL=STEEL1
{{A1:%.12e}}
*MATERIAL, NAME=STEEL2
*ELASTIC
{{E2:%.12e}}, 0.3
*SOLID SECTION, ELSET=DIAGONALS, MATERIAL=STEEL2
{{A2:%.12e}}
*BOUNDARY
1, 1, 2
7, 2, 2
ALL, 3, 3
*STEP
*STATIC
*CLOAD
8, 2, {{-P1:%.12e}}
9, 2, {{-P2:%.12e}}
10, 2, {{-P3:%.12e}}
11, 2, {{-P4:%.12e}}
12, 2, {{-P5:%.12e}}
13, 2, {{-P6:%.12e}}
*NODE PRINT, NSET=MIDSPAN
U
*END STEP
