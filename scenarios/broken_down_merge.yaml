format_version: 1
description: A stopped car blocks the ego's lane, and a queue fills the other. The paper's ablation.
duration: 20

road: {kind: highway, lanes: 2, length: 700}
site: {ahead: 260}
ego: {speed: 10, preferred_speed: 12}

actors:
  - {name: hazard, s: 120}

flows:
  - lane: 1
    head: 60
    tail: -200
    speed: 10
    head_speed: 10
    # Not watchful: they follow the ego only while its centre is within the cooperative range.
    driver: {preferred_speed: 12, watchful: false}

criteria:
  passes: hazard
  scored_for: 15
