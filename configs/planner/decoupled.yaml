# EPSILON with the others predicted once, whatever the ego decides.
defaults: [epsilon, _self_]
coupled: false
