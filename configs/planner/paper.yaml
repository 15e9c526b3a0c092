# EPSILON with the paper's own actions and horizon: three lanes, and 5 s.
defaults: [epsilon, _self_]
behavior:
  actions: {extended: false, horizon: 5}
