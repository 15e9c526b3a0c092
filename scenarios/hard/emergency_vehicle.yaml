format_version: 1
description: An ambulance comes up behind the ego, which must find a place in the next lane and let it by.
abilities: [giving_way, merging]
duration: 27

road: {kind: loop, lanes: 2, straight: 200, radius: 300, speed_limit: 60 km/h}
site: {landmark: anywhere, ahead: 310, mirrored: 0.5}
ego: {speed: [12, 15], preferred_speed: 15, goal: 250}

actors:
  - name: ambulance
    kind: emergency
    s: [-65, -40]
    speed: [17, 19]
    driver: {preferred_speed: [22, 25], headway: 0.7}

flows:
  - {lane: -1, head: 90, tail: -70, speed: [12, 15], gap: [20, 50], driver: {headway: [1.2, 1.8]}}

criteria: {reaches_goal: true, lets_by: ambulance}
