<routes>
  <vType id="ego">
    <param key="epsilon.ego" value="true"/>
  </vType>
  <vType id="car"/>
  <flow id="ego0" type="ego" begin="0" end="3600" period="exp(0.0069)" departLane="0" departSpeed="max">
    <route edges="so ow"/>
  </flow>
  <flow id="ego1" type="ego" begin="0" end="3600" period="exp(0.0069)" departLane="0" departSpeed="max">
    <route edges="so on"/>
  </flow>
  <flow id="ego2" type="ego" begin="0" end="3600" period="exp(0.0069)" departLane="0" departSpeed="max">
    <route edges="so oe"/>
  </flow>
  <flow id="car3" type="car" begin="0" end="3600" period="exp(0.0556)" departLane="random" departSpeed="max">
    <route edges="wo oe"/>
  </flow>
  <flow id="car4" type="car" begin="0" end="3600" period="exp(0.0556)" departLane="random" departSpeed="max">
    <route edges="eo ow"/>
  </flow>
  <flow id="car5" type="car" begin="0" end="3600" period="exp(0.0139)" departLane="random" departSpeed="max">
    <route edges="no os"/>
  </flow>
  <flow id="car6" type="car" begin="0" end="3600" period="exp(0.0083)" departLane="random" departSpeed="max">
    <route edges="wo on"/>
  </flow>
  <flow id="car7" type="car" begin="0" end="3600" period="exp(0.0083)" departLane="random" departSpeed="max">
    <route edges="eo os"/>
  </flow>
</routes>
