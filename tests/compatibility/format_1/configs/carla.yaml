format_version: 1
seed: 0
map: null
traffic:
  aggressiveness: 1
  headway: null
  cooperative_range: null
planner:
  name: epsilon_network
  settings:
    safety: true
    coupled: true
    tree: true
    cfb: true
    intention: network
    weights: null
    threads: 1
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
        acceleration: 1.25
        yielding_braking: 2.5
        courteous_braking: 1.5
        greatest_braking: 4.0
        patience: 3.0
    behavior:
      ego:
        aggressive:
          idm:
            spacing: 1.5
            headway: 0.7
            acceleration: 1.7
            comfortable_braking: 2.6
            hardest_braking: 7.0
          slowdown: 0.0
          relaxation: 0.7
          merge_spacing: 1.0
          merge_headway: 0.1
          gap_bias: 5.0
          cost: 0.1
        moderate:
          idm:
            spacing: 2.0
            headway: 1.1
            acceleration: 1.5
            comfortable_braking: 1.8
            hardest_braking: 7.0
          slowdown: 0.0
          relaxation: 1.2
          merge_spacing: 1.0
          merge_headway: 0.2
          gap_bias: 0.0
          cost: 0.0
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
        urgent_jerk: 15.0
        firm_braking: 3.0
        stop_braking: 1.6
        stop_margin: 0.8
        pull_out_room: 6.0
        side_margin: 0.25
        side_clearance: 0.95
        position_gain: 0.6
        speed_gain: 1.8
        gap_braking: 2.0
        gap_overspeed: 1.5
        gap_range: 50.0
        gap_share: 0.5
        crossing_time: 1.0
        merge_preview: 1.5
        merge_lead: 0.6
        straddling_braking: 0.3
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
      safety:
        response:
          response_time: 0.1
          acceleration: 0.5
          min_braking: 5.0
          max_braking: 5.0
          lateral_acceleration: 1.0
          lateral_braking: 1.0
          lateral_margin: 0.3
        preview: 0.8
        speed_margin: 0.1
        speed_gain: 3.0
        braking: 2.5
        squeezing_speed: 3.0
        tolerance: 1.0
        patience: 2.5
        collision_margin: 0.2
        cancel_lead: 0.4
      cost:
        discount: 0.7
        speed: 0.3
        overshoot: 0.03
        leader: 0.25
        blockage: 2.5
        pursuit: 0.25
        leader_range: 170.0
        rss:
          response_time: 0.2
          acceleration: 2.0
          min_braking: 4.0
          max_braking: 5.0
          lateral_acceleration: 1.0
          lateral_braking: 1.0
          lateral_margin: 0.5
        danger: 0.1
        greatest_excess: 5.0
        harshness: 0.3
        collision: 100.0
        request: 8.0
        route: 45.0
        route_time: 20.0
        change: 0.9
        fresh_change: 4.0
        settling_time: 5.0
        waiting: 0.1
        cancel: 1.0
        consistency: 0.1
      branching:
        least_probability: 0.1
        range: 100.0
        scenarios: 3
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
backend:
  name: carla
  settings:
    host: 127.0.0.1
    port: 2000
    timeout: 10.0
    load_timeout: 180.0
    check_version: true
    blueprint: vehicle.tesla.model3
    calibration: stored
    reload: true
    no_rendering: false
    spectator: true
    draw: false
    camera:
      enabled: true
      width: 640
      height: 360
    cast:
      car: vehicle.lincoln.mkz_2020
      truck: vehicle.carlamotors.european_hgv
      pedestrian: walker.pedestrian.0001
      cone: static.prop.constructioncone
      barrier: static.prop.streetbarrier
    axles:
      wheelbase: 2.85
      track: 1.6
    driving:
      acceleration_lag: 0.1
      steering_lag: 0.1
      observer_time: 0.12
      pedal_slope: 8.0
      steering_time: 2.0
      max_steering: 0.6
      stuck_after: 5.0
    start:
      settle_ticks: 200
      run_in_ticks: 40
      speed_tolerance: 0.5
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
scenario:
  format_version: 1
  name: expressway
  description: The paper's test drive, 12.5 km of busy four-lane expressway at 80
    km/h, with ramps.
  duration: 1200.0
  road:
    lanes: 4
    lane_width: 3.5
    speed_limit: 22.22222222222222
    traffic_side: right
    kind: highway
    length: 1000.0
    segments:
    - length: 1500.0
      radius: null
    - length: 900.0
      radius: 1200.0
    - length: 1200.0
      radius: null
    - length: 700.0
      radius: -600.0
    - length: 1600.0
      radius: null
    - length: 1000.0
      radius: 900.0
    - length: 1100.0
      radius: null
    - length: 1200.0
      radius: -1500.0
    - length: 1400.0
      radius: null
    - length: 600.0
      radius: 500.0
    - length: 1900.0
      radius: null
    on_ramps:
    - at: 400.0
      length: 200.0
    - at: 1400.0
      length: 200.0
    - at: 2400.0
      length: 200.0
    - at: 3400.0
      length: 200.0
    - at: 4400.0
      length: 200.0
    - at: 5400.0
      length: 200.0
    - at: 6400.0
      length: 200.0
    - at: 7400.0
      length: 200.0
    - at: 8400.0
      length: 200.0
    - at: 9400.0
      length: 200.0
    - at: 10400.0
      length: 200.0
    - at: 11400.0
      length: 200.0
    exits:
    - at: 900.0
      length: 200.0
    - at: 1900.0
      length: 200.0
    - at: 2900.0
      length: 200.0
    - at: 3900.0
      length: 200.0
    - at: 4900.0
      length: 200.0
    - at: 5900.0
      length: 200.0
    - at: 6900.0
      length: 200.0
    - at: 7900.0
      length: 200.0
    - at: 8900.0
      length: 200.0
    - at: 9900.0
      length: 200.0
    - at: 10900.0
      length: 200.0
    - at: 11900.0
      length: 200.0
  site:
    landmark: none
    at: 0.0
    ahead: 12550.0
    lanes:
    - -1
    - 1
    - 2
    exact: false
  ego:
    speed: 16.666666666666668
    preferred_speed: 22.22222222222222
    automatic_changes: true
    goal: 12500.0
  actors: []
  flows: []
  surroundings:
    density: 24.0
    radius: 200.0
    pace:
    - 0.55
    - 0.9
    top_speed: 30.0
    trucks: 0.12
    flawed: 0.2
  events: []
  lights:
    green: 8.0
    yellow: 3.0
    clearance: 1.5
  criteria:
    passes: []
    stops_behind: null
    reaches_goal: true
    min_distance: 0.0
    min_lane_changes: 0
    max_standstill: null
    scored_for: null
