_target_: krauss.Krauss
dawdling: 0.5
