_target_: crawling.time_below
title: Time spent crawling
unit: s
better: lower
speed: 2.0  # any other key is an argument of the function
