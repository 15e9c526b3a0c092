# EPSILON with one action for the whole horizon, as in MPDM.
defaults: [epsilon, _self_]
tree: false
