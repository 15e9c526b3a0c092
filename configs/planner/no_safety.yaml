# EPSILON without the RSS override and the backup plan.
defaults: [epsilon, _self_]
safety: false
