<?xml version="1.0" encoding="utf-8"?>
<testsuites name="epsilon" tests="4" failures="2" errors="0" skipped="0">
  <testsuite name="seeded" tests="2" failures="0" errors="0" skipped="0">
    <testcase classname="seeded.constant_speed" name="seeded-constant_speed-seed0" time="0.50">
      <properties>
        <property name="driving_score" value="100.0" />
      </properties>
    </testcase>
    <testcase classname="seeded.constant_speed" name="seeded-constant_speed-seed1" time="0.50">
      <properties>
        <property name="driving_score" value="100.0" />
      </properties>
    </testcase>
  </testsuite>
  <testsuite name="wall" tests="2" failures="2" errors="0" skipped="0">
    <testcase classname="wall.constant_speed" name="wall-constant_speed-seed0" time="1.70">
      <properties>
        <property name="driving_score" value="25.5" />
      </properties>
      <failure type="no_collision" message="collided with car 1, at fault (no_collision, at 1.70 s)">epsilon run scenario=wall.yaml planner=constant_speed seed=0</failure>
      <system-out>collided with car 1, at fault (collision_vehicle, at 1.70 s)</system-out>
    </testcase>
    <testcase classname="wall.constant_speed" name="wall-constant_speed-seed1" time="1.60">
      <properties>
        <property name="driving_score" value="24.0" />
      </properties>
      <failure type="no_collision" message="collided with car 1, at fault (no_collision, at 1.60 s)">epsilon run scenario=wall.yaml planner=constant_speed seed=1</failure>
      <system-out>collided with car 1, at fault (collision_vehicle, at 1.60 s)</system-out>
    </testcase>
  </testsuite>
</testsuites>
