format_version: 1
description: Stopped cars block both lanes. The only safe thing to do is to stop behind them.
duration: 20

road: {kind: highway, lanes: 2, length: 400}
site: {ahead: 150, exact: true}
ego: {speed: [10, 12], preferred_speed: 12}

actors:
  - {name: hazard, s: [88, 92]}
  - {name: neighbour, lane: 1, s: [88, 92]}

criteria:
  stops_behind: hazard
  min_distance: 55
