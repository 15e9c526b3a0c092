<?xml version="1.0" encoding="utf-8"?>
<testsuites name="epsilon" tests="1" failures="1" errors="0" skipped="0">
  <testsuite name="crossing_pedestrian" tests="1" failures="1" errors="0" skipped="0">
    <testcase classname="crossing_pedestrian.epsilon" name="crossing_pedestrian-epsilon-seed2" time="0.60">
      <properties>
        <property name="driving_score" value="4.9" />
      </properties>
      <failure type="passes" message="did not get past pedestrian (passes, at 0.60 s)">epsilon run scenario=crossing_pedestrian perception=noisy duration=0.6 seed=2</failure>
    </testcase>
  </testsuite>
</testsuites>
