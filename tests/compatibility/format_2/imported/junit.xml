<?xml version="1.0" encoding="utf-8"?>
<testsuites name="epsilon" tests="1" failures="0" errors="0" skipped="0">
  <testsuite name="cut_in" tests="1" failures="0" errors="0" skipped="0">
    <testcase classname="cut_in.idm_mobil" name="cut_in-idm_mobil-seed0" time="1.00">
      <properties>
        <property name="driving_score" value="100.0" />
      </properties>
    </testcase>
  </testsuite>
</testsuites>
