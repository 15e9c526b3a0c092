format_version: 1
description: The cut-in with intentions from the rules, from the network, and without CFB.
scenarios: cut_in
planners: [no_cfb, epsilon_network, epsilon]
seeds: 20
