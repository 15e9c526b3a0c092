<routes>
  <vType id="ego">
    <param key="epsilon.ego" value="true"/>
  </vType>
  <vType id="car"/>
  <flow id="ego0" type="ego" begin="0" end="3600" period="exp(0.0556)" departLane="0" departSpeed="max">
    <route edges="ab bc cd"/>
  </flow>
  <flow id="car1" type="car" begin="0" end="3600" period="exp(0.1806)" departLane="random" departSpeed="max">
    <route edges="ab bc cd"/>
  </flow>
</routes>
