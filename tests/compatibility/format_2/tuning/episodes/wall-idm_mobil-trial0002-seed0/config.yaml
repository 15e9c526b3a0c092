format_version: 1
seed: 0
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
  name: idm_mobil
  settings:
    mobil:
      politeness: 0.27
      threshold: 0.2
      safe_braking: 4.0
    necessity: 10.0
    route_range: 300.0
    settling_time: 3.0
    crossing_time: 1.5
    notice_time: 0.7
    ego:
      aggressive:
        idm:
          spacing: 1.5
          headway: 0.7
          acceleration: 1.9
          comfortable_braking: 2.6
          hardest_braking: 7.0
        slowdown: 0.0
        relaxation: 0.7
        merge_spacing: 1.0
        merge_headway: 0.1
        gap_bias: 5.0
        cost: 0.1
        crossing_margin: 0.2
        steering_share: 1.0
      moderate:
        idm:
          spacing: 2.0
          headway: 1.1
          acceleration: 1.7
          comfortable_braking: 1.8
          hardest_braking: 7.0
        slowdown: 0.0
        relaxation: 1.2
        merge_spacing: 1.0
        merge_headway: 0.2
        gap_bias: 0.0
        cost: 0.0
        crossing_margin: 0.6
        steering_share: 0.2
      conservative:
        idm:
          spacing: 2.5
          headway: 1.5
          acceleration: 1.0
          comfortable_braking: 2.0
          hardest_braking: 7.0
        slowdown: 6.0
        relaxation: 2.2
        merge_spacing: 2.0
        merge_headway: 0.5
        gap_bias: -5.0
        cost: 0.05
        crossing_margin: 0.6
        steering_share: 0.2
      stopping:
        idm:
          spacing: 2.5
          headway: 1.5
          acceleration: 1.0
          comfortable_braking: 3.2
          hardest_braking: 7.0
        slowdown: 100.0
        relaxation: 3.2
        merge_spacing: 2.0
        merge_headway: 0.5
        gap_bias: -5.0
        cost: 0.5
        crossing_margin: 0.6
        steering_share: 0.2
      passing:
        spacing: 1.0
        headway: 0.1
        acceleration: 1.7
        comfortable_braking: 3.0
        hardest_braking: 7.0
      steering:
        look_ahead_time: 2.0
        least_look_ahead: 5.0
        acceleration: 1.1
        jerk: 2.5
        curvature_rate: 0.14
      lateral_acceleration: 1.1
      jerk: 4.0
      urgent_jerk: 25.0
      firm_braking: 3.0
      stop_braking: 1.6
      stop_margin: 0.8
      limit_preview: 0.6
      passing_relaxation: 0.5
      pull_out_room: 6.0
      side_margin: 0.25
      side_clearance: 0.95
      beside_time: 4.0
      beside_ahead: 15.0
      beside_behind: 2.5
      position_gain: 0.6
      speed_gain: 1.8
      gap_braking: 2.0
      gap_overspeed: 1.5
      gap_range: 50.0
      gap_share: 0.5
      shortfall_weight: 15.0
      tightness_weight: 0.7
      lateness_weight: 10.0
      brisk_speed: 3.0
      closing_time: 4.0
      crossing_time: 1.0
      merge_preview: 1.5
      merge_lead: 0.6
      under_way_share: 0.4
      straddling_braking: 0.3
      evasive:
        idm:
          spacing: 1.0
          headway: 0.5
          acceleration: 1.7
          comfortable_braking: 4.0
          hardest_braking: 7.0
        slowdown: 0.0
        relaxation: 0.7
        merge_spacing: 0.5
        merge_headway: 0.0
        gap_bias: 0.0
        cost: 3.0
        crossing_margin: 0.0
        steering_share: 0.8
      evasive_steering:
        look_ahead_time: 0.9
        least_look_ahead: 5.0
        acceleration: 4.0
        jerk: 10.0
        curvature_rate: 0.18
      nudging_look_ahead_time: 1.3
      widest_nudge: 1.2
      escape_room: 1.2
      tight_look_ahead: 2.5
      vehicle_clearance:
        least: 0.25
        base: 0.2
        per_speed: 0.045
        slowest: 2.5
      person_clearance:
        least: 0.6
        base: 0.9
        per_speed: 0.04
        slowest: 2.0
      occlusion_clearance:
        least: 0.25
        base: 0.5
        per_speed: 0.16
        slowest: 4.9
      occlusion_lead: 1.0
      town_speed: 17.0
      passing_braking: 2.4
      clearance_braking: 3.6
      wariness: 2.2
      staying_braking: 6.0
      foresight: 2.5
      sight_response: 0.8
      sight_braking: 4.5
      late_braking: 2.6
      route_slack: 7.0
      crawling_speed: 7.0
      edging_clearance: 0.3
      edging_speed: 1.0
      edging_range: 80.0
      edging_overlap: 4.5
      occlusion_share: 0.4
      overtaking:
        speed_share: 0.6
        fastest: 9.0
        acceleration: 1.55
        time_margin: 1.3
        return_time: 1.2
        lead_time: 0.8
        least_space: 20.0
        unseen_response: 1.0
        unseen_braking: 3.0
        peek: 0.4
    others:
      idm:
        spacing: 1.5
        headway: 0.6
        acceleration: 2.0
        comfortable_braking: 2.5
        hardest_braking: 5.0
      steering:
        look_ahead_time: 1.8
        least_look_ahead: 5.0
        acceleration: 2.0
        jerk: 4.0
        curvature_rate: 0.3
      anticipation: 1.5
      curve_acceleration: 3.0
      lateral_preview: 1.0
      drift_time: 2.0
      drift_noise: 0.012
      wander: 0.2
      stopping_speed: 4.0
      committed_speed: 0.6
    road:
      curve_acceleration: 1.2
      turn_acceleration: 1.9
      turn_radius: 12.0
      approach_braking: 1.2
      narrowest_lane: 2.4
      change_length: 70.0
      yellow_braking: 2.8
      red_braking: 6.5
      stop_sign_wait: 0.5
      give_way:
        look_ahead: 8.0
        pedestrian_look_ahead: 5.0
        side_margin: 0.7
        pedestrian_margin: 1.1
        time_margin: 1.0
        acceleration: 1.5
        yielding_braking: 2.5
        courteous_braking: 1.5
        greatest_braking: 4.0
        patience: 3.0
        impatient_for: 8.0
        held_within: 10.0
        setting_off: 7.0
        least_probability: 0.1
        waiting_room: 5.0
      yellow_time: 3.0
      straddling: 0.4
      junction_straddling: 0.9
      access_range: 25.0
      junction_queue_length: 35.0
      queue_length: 60.0
      detour_probability: 0.45
      detour_time: 5.0
    motion:
      similarity_along: 50.0
      similarity_across: 150.0
      acceleration: 2.0
      braking: 3.3
      lateral_acceleration: 1.45
      catching_up: 1.15
      speed_allowance: 0.2
      hardest_acceleration: 4.0
      hardest_braking: 8.0
      hardest_lateral_acceleration: 5.0
      inflation_along: 6.0
      inflation_across: 1.5
      margin: 0.25
      allowance: 0.15
      allowance_behind: 1.5
      deepest_graze: 1.5
      reset_along: 0.6
      reset_across: 0.3
      reset_speed: 0.7
      reset_heading: 0.1
      slip: 0.01
      walking_pace: 1.5
      sample_step: 0.05
      iterations: 400
      emergency_look_ahead: 0.8
      emergency_least_look_ahead: 4.0
      emergency_path_range: 1.0
      urgent_braking: 4.5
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
  name: wall
  description: ''
  duration: 0.5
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
    s:
    - 22.0
    - 26.0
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
  seed: null
