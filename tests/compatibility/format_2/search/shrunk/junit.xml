<?xml version="1.0" encoding="utf-8"?>
<testsuites name="epsilon" tests="1" failures="1" errors="0" skipped="0">
  <testsuite name="wall-collision_wall" tests="1" failures="1" errors="0" skipped="0">
    <testcase classname="wall-collision_wall.constant_speed" name="wall-collision_wall-seed850624" time="1.45">
      <properties>
        <property name="driving_score" value="21.8" />
      </properties>
      <failure type="no_collision" message="collided with car 1, at fault (no_collision, at 1.45 s)">epsilon run scenario=search/failures/wall-collision_wall.yaml planner=constant_speed seed=850624</failure>
      <system-out>collided with car 1, at fault (collision_vehicle, at 1.45 s)</system-out>
    </testcase>
  </testsuite>
</testsuites>
