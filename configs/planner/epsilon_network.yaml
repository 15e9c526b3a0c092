# EPSILON with intentions from the network. Needs the extra `learn`.
defaults: [epsilon, _self_]
intention: network
