format_version: 1
description: In a bend, wide oncoming vehicles reach over the centre line and do not give way.
abilities: [overtaking, giving_way]
duration: 16

road:
  kind: street
  centre_line: solid
  segments: [{length: 90}, {length: 110, radius: -220}, {length: 200}]
site: {ahead: 170}
ego: {speed: [8, 13], preferred_speed: [40 km/h, 50 km/h], goal: 130}

actors:
  - name: truck
    kind: [truck, bus]
    width: 2.55
    lane: oncoming
    s: [-125, -95]
    offset: [1, 1.5]
    speed: [9, 12]
    driver: {breaks_rules: true}
  - name: car
    lane: oncoming
    s: [-190, -160]
    offset: [1.1, 1.7]
    speed: [8, 11]
    driver: {breaks_rules: true}

criteria: {reaches_goal: true, min_clearance: 0.25}
