<routes>
  <vType id="ego">
    <param key="epsilon.ego" value="true"/>
  </vType>
  <vType id="car"/>
  <flow id="ego0" type="ego" begin="0" end="3600" period="exp(0.0167)" departLane="0" departSpeed="max">
    <route edges="sS SE EN Nn"/>
  </flow>
  <flow id="ego1" type="ego" begin="0" end="3600" period="exp(0.0111)" departLane="0" departSpeed="max">
    <route edges="sS SE EN NW Ww"/>
  </flow>
  <flow id="car2" type="car" begin="0" end="3600" period="exp(0.0611)" departLane="random" departSpeed="max">
    <route edges="wW WS SE Ee"/>
  </flow>
  <flow id="car3" type="car" begin="0" end="3600" period="exp(0.0417)" departLane="random" departSpeed="max">
    <route edges="eE EN NW Ww"/>
  </flow>
  <flow id="car4" type="car" begin="0" end="3600" period="exp(0.0278)" departLane="random" departSpeed="max">
    <route edges="nN NW WS SE Ee"/>
  </flow>
</routes>
