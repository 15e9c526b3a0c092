_target_: careless.Careless
notes: []
