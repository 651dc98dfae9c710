# format: polystar-coefficients
# version: 1
# function: gauge
# dim: 3
# degree: 2
# center: 0.0 0.0 0.0
# error_bound: 3.1509262604262167
# rigor: bounded
# node_count: 18
# checksum: 78263baa3ab25db012802bdf9a957adee9af3294019d6c2007d2238698e943d3
# The polynomial p, of degree 2, is the gauge of a body in R^3.
# It is meant on the unit sphere only: elsewhere its values mean nothing.
# The body is the set where |x| p(x/|x|) <= 1, not p(x) <= 1.
# On the sphere |p - f| <= 3.151, for the gauge f that was approximated.
# That is bounded: it is a theorem's bound, evaluated in floating point.
# Writing it out moved its values by at most 2.8e-12.
# The basis is the real 4 pi-normalised harmonics with pole x3 and no Condon-Shortley phase.
# A row has the degree and the order and the coefficients of cosine and sine.
0, 0, 2.517309526607152, 0.0
1, 0, 0.014543308308991573, 0.0
1, 1, 2.6779764483511127e-16, 0.04794736194058738
2, 0, 0.005779411432114051, 0.0
2, 1, 3.791027836863055e-19, -0.009660602302199126
2, 2, -0.005084397195085582, -6.142948097026384e-17
