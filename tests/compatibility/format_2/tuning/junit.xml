<?xml version="1.0" encoding="utf-8"?>
<testsuites name="epsilon" tests="2" failures="0" errors="0" skipped="0">
  <testsuite name="wall" tests="2" failures="0" errors="0" skipped="0">
    <testcase classname="wall.idm_mobil" name="wall-idm_mobil-trial0001-seed0" time="0.50">
      <properties>
        <property name="driving_score" value="100.0" />
      </properties>
    </testcase>
    <testcase classname="wall.idm_mobil" name="wall-idm_mobil-trial0002-seed0" time="0.50">
      <properties>
        <property name="driving_score" value="100.0" />
      </properties>
    </testcase>
  </testsuite>
</testsuites>
