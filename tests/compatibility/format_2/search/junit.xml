<?xml version="1.0" encoding="utf-8"?>
<testsuites name="epsilon" tests="2" failures="2" errors="0" skipped="0">
  <testsuite name="wall" tests="2" failures="2" errors="0" skipped="0">
    <testcase classname="wall.constant_speed" name="wall-constant_speed-trial0001-seed850624" time="1.45">
      <properties>
        <property name="driving_score" value="21.8" />
      </properties>
      <failure type="no_collision" message="collided with car 1, at fault (no_collision, at 1.45 s)">epsilon run --repeat search/episodes/wall-constant_speed-trial0001-seed850624 seed=850624</failure>
      <system-out>collided with car 1, at fault (collision_vehicle, at 1.45 s)</system-out>
    </testcase>
    <testcase classname="wall.constant_speed" name="wall-constant_speed-trial0002-seed636961" time="1.45">
      <properties>
        <property name="driving_score" value="21.8" />
      </properties>
      <failure type="no_collision" message="collided with car 1, at fault (no_collision, at 1.45 s)">epsilon run --repeat search/episodes/wall-constant_speed-trial0002-seed636961 seed=636961</failure>
      <system-out>collided with car 1, at fault (collision_vehicle, at 1.45 s)</system-out>
    </testcase>
  </testsuite>
</testsuites>
