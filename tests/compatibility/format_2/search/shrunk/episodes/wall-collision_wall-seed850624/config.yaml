format_version: 1
seed: 850624
map: null
traffic:
  aggressiveness: 1
  headway: null
  cooperative_range: null
  driving:
    spacing: 1.5
    acceleration: 2.0
    comfortable_braking: 3.0
    calm_braking: 2.0
    emergency_braking: 8.0
    gentle_braking: 1.5
    lateral_acceleration: 2.0
    sight: 160.0
    margin: 0.25
    passing_margin: 0.7
    patience: 4.0
    ego_anticipation: 1.0
    pedestrian_anticipation: 4.0
    alarm: 1.5
    lapse: 1.5
    rival_headway: 0.5
    rival_haste: 3.0
    rival_reach: 35.0
    rival_patience: 5.0
    politeness: 0.2
    change_threshold: 0.25
    whim: 0.253
    change_gap: 2.0
    change_headway: 0.5
    change_duration: 4.0
    change_pause: 8.0
    change_interval: 0.5
    merge_distance: 250.0
    merge_braking: 2.5
  junctions:
    lead: 1.5
    lag: 1.0
    notice: 7.0
    early_braking: 1.5
    late_braking: 3.0
    patience: 6.0
    ego_chance: 8.0
planner:
  name: constant_speed
  settings: {}
backend:
  name: embedded
  settings:
    mass: 1700.0
    yaw_inertia: 3200.0
    front_stiffness: 95000.0
    rear_stiffness: 135000.0
    friction: 0.9
    acceleration_lag: 0.2
    steering_lag: 0.1
    max_acceleration: 3.5
    max_braking: 8.0
    max_power: 120000.0
    max_steering_rate: 0.7
perception:
  name: ideal
  settings:
    grid:
      resolution: 0.2
      reach: 200.0
controller:
  name: mpc
  settings:
    steps: 16
    first_step: 0.05
    last_step: 0.2
    along:
      position: 1.0
      speed: 1.5
      acceleration: 0.3
      jerk: 0.02
    across:
      position: 1.0
      speed: 0.3
      acceleration: 0.05
      jerk: 0.002
    creep_speed: 4.0
    max_error: 2.0
    max_acceleration: 3.0
    max_braking: 8.0
    max_jerk: 10.0
    emergency_jerk: 50.0
    max_steering_rate: 0.6
    max_lateral_acceleration: 6.0
    rest_speed: 0.03
    hold_braking: 0.5
    hold_distance: 0.5
    hold_preview: 0.6
    car:
      acceleration_lag:
        guess: 0.25
        spread: 0.1
        drift: 0.005
        least: 0.05
        greatest: 0.7
      drag:
        guess: 0.0
        spread: 0.3
        drift: 0.15
        least: -1.5
        greatest: 1.5
      pedal_gain:
        guess: 1.0
        spread: 0.1
        drift: 0.01
        least: 0.7
        greatest: 1.4
      steering_lag:
        guess: 0.15
        spread: 0.1
        drift: 0.005
        least: 0.03
        greatest: 0.5
      steering_bias:
        guess: 0.0
        spread: 0.003
        drift: 0.0003
        least: -0.1
        greatest: 0.1
      steering_ratio:
        guess: 1.0
        spread: 0.1
        drift: 0.005
        least: 0.6
        greatest: 1.6
      understeer:
        guess: 0.002
        spread: 0.002
        drift: 0.0001
        least: 0.0
        greatest: 0.015
      slip:
        guess: 0.005
        spread: 0.003
        drift: 0.0001
        least: 0.0
        greatest: 0.015
      slip_bias:
        guess: 0.0
        spread: 0.002
        drift: 0.003
        least: -0.1
        greatest: 0.1
      acceleration_noise: 0.5
      slip_noise: 0.05
      least_speed: 1.0
    tolerance: 0.001
    max_iterations: 200
    urgent_braking: 4.5
scenario:
  format_version: 1
  name: wall-collision_wall
  description: ''
  duration: 2.0
  road:
    lanes: 1
    lane_width: 3.5
    speed_limit: 33.333333333333336
    traffic_side: right
    kind: highway
    length: 400.0
    segments: []
    on_ramps: []
    exits: []
  site:
    landmark: none
    at: 0.0
    ahead: 200.0
    lanes: []
    exact: false
    way: straight
    control: any
    mirrored: 0.0
  ego:
    speed: 12.0
    preferred_speed: 12.0
    automatic_changes: true
    goal: null
    s: 0.0
    lane: own
    offset: 0.0
    heading: 0.0
  actors:
  - name: wall
    s: 22.0
    kind:
    - car
    lane:
    - 0
    offset: 0.0
    heading: 0.0
    speed: 0.0
    length: null
    width: null
    count: 1
    step:
    - 0.0
    - 0.0
    walks: 20.0
    driver:
      preferred_speed: null
      headway: null
      changes_lanes: false
      watchful: true
      reaction: 0.0
      distraction: 0.0
      competes: false
      breaks_rules: false
    ahead_of: null
  flows: []
  surroundings: null
  events: []
  lights:
    green: 8.0
    yellow: 3.0
    clearance: 1.5
  criteria:
    passes: []
    stops_behind: null
    reaches_goal: false
    min_distance: 0.0
    min_lane_changes: 0
    max_standstill: null
    scored_for: null
    min_clearance: 0.0
    min_vulnerable_clearance: 0.0
    clearance_speed: 3.0
    lets_by: []
    gives_way_to: []
    max_imposed_braking: null
  abilities: []
  seed: 850624
