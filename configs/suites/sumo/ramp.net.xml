<net xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="200.00,46.00" convBoundary="0.00,0.00,680.00,46.00" origBoundary="-200.00,-46.00,480.00,0.00" projParameter="!"/>

    <edge id=":b_0" function="internal">
        <lane id=":b_0_0" index="0" speed="25.00" length="3.45" width="3.50" shape="322.69,36.80 323.68,37.06 324.37,37.19 325.07,37.24 326.10,37.25"/>
    </edge>
    <edge id=":b_1" function="internal">
        <lane id=":b_1_0" index="0" speed="27.80" length="3.47" width="3.50" shape="322.63,40.75 326.10,40.75"/>
        <lane id=":b_1_1" index="1" speed="27.80" length="3.47" width="3.50" shape="322.63,44.25 326.10,44.25"/>
    </edge>
    <edge id=":c_0" function="internal">
        <lane id=":c_0_0" index="0" speed="27.80" length="14.00" width="3.50" shape="543.00,40.75 557.00,40.75"/>
        <lane id=":c_0_1" index="1" speed="27.80" length="14.00" width="3.50" shape="543.00,44.25 557.00,44.25"/>
    </edge>

    <edge id="ab" from="a" to="b" priority="2">
        <lane id="ab_0" index="0" speed="27.80" length="322.63" width="3.50" shape="0.00,40.75 322.63,40.75"/>
        <lane id="ab_1" index="1" speed="27.80" length="322.63" width="3.50" shape="0.00,44.25 322.63,44.25"/>
    </edge>
    <edge id="bc" from="b" to="c" priority="2">
        <lane id="bc_0" index="0" speed="27.80" length="216.90" width="3.50" acceleration="1" shape="326.10,37.25 543.00,37.25"/>
        <lane id="bc_1" index="1" speed="27.80" length="216.90" width="3.50" shape="326.10,40.75 543.00,40.75"/>
        <lane id="bc_2" index="2" speed="27.80" length="216.90" width="3.50" shape="326.10,44.25 543.00,44.25"/>
    </edge>
    <edge id="cd" from="c" to="d" priority="2">
        <lane id="cd_0" index="0" speed="27.80" length="123.00" width="3.50" shape="557.00,40.75 680.00,40.75"/>
        <lane id="cd_1" index="1" speed="27.80" length="123.00" width="3.50" shape="557.00,44.25 680.00,44.25"/>
    </edge>
    <edge id="rb" from="r" to="b" priority="1">
        <lane id="rb_0" index="0" speed="22.20" length="147.35" width="3.50" shape="180.46,-1.69 322.69,36.80"/>
    </edge>

    <junction id="a" type="dead_end" x="0.00" y="46.00" incLanes="" intLanes="" shape="0.00,46.00 0.00,39.00"/>
    <junction id="b" type="priority" x="350.00" y="46.00" incLanes="rb_0 ab_0 ab_1" intLanes=":b_0_0 :b_1_0 :b_1_1" shape="326.10,46.00 326.10,35.50 324.99,35.48 324.60,35.45 324.22,35.38 323.76,35.27 323.15,35.11 322.23,38.49 322.63,39.00 322.63,46.00" radius="1.50">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="c" type="priority" x="550.00" y="46.00" incLanes="bc_0 bc_1 bc_2" intLanes=":c_0_0 :c_0_1" shape="557.00,46.00 557.00,39.00 553.96,38.74 551.77,38.09 548.23,36.41 546.04,35.76 543.00,35.50 543.00,46.00" radius="7.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="d" type="dead_end" x="680.00" y="46.00" incLanes="cd_0 cd_1" intLanes="" shape="680.00,39.00 680.00,46.00"/>
    <junction id="r" type="dead_end" x="180.00" y="0.00" incLanes="" intLanes="" shape="180.00,0.00 180.91,-3.38"/>

    <connection from="ab" to="bc" fromLane="0" toLane="1" via=":b_1_0" dir="s" state="M"/>
    <connection from="ab" to="bc" fromLane="1" toLane="2" via=":b_1_1" dir="s" state="M"/>
    <connection from="bc" to="cd" fromLane="1" toLane="0" via=":c_0_0" dir="s" state="M"/>
    <connection from="bc" to="cd" fromLane="2" toLane="1" via=":c_0_1" dir="s" state="M"/>
    <connection from="rb" to="bc" fromLane="0" toLane="0" via=":b_0_0" dir="s" state="M"/>

    <connection from=":b_0" to="bc" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":b_1" to="bc" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":b_1" to="bc" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":c_0" to="cd" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":c_0" to="cd" fromLane="1" toLane="1" dir="s" state="M"/>

</net>
