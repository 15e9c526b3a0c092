# EPSILON with only the likeliest intention of each car.
defaults: [epsilon, _self_]
cfb: false
