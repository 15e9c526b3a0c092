<net xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="40.00,0.00" convBoundary="0.00,0.00,520.00,0.00" origBoundary="-40.00,0.00,480.00,0.00" projParameter="!"/>

    <edge id=":b_0" function="internal">
        <lane id=":b_0_0" index="0" speed="27.80" length="0.10" width="3.50" shape="190.00,-5.25 190.00,-5.25"/>
        <lane id=":b_0_1" index="1" speed="27.80" length="0.10" width="3.50" shape="190.00,-1.75 190.00,-1.75"/>
    </edge>
    <edge id=":c_0" function="internal">
        <lane id=":c_0_0" index="0" speed="27.80" length="14.00" width="3.50" shape="383.00,-1.75 397.00,-1.75"/>
    </edge>

    <edge id="ab" from="a" to="b" priority="2">
        <lane id="ab_0" index="0" speed="27.80" length="190.00" width="3.50" shape="0.00,-5.25 190.00,-5.25"/>
        <lane id="ab_1" index="1" speed="27.80" length="190.00" width="3.50" shape="0.00,-1.75 190.00,-1.75"/>
    </edge>
    <edge id="bc" from="b" to="c" priority="2">
        <lane id="bc_0" index="0" speed="27.80" length="193.00" width="3.50" shape="190.00,-5.25 383.00,-5.25"/>
        <lane id="bc_1" index="1" speed="27.80" length="193.00" width="3.50" shape="190.00,-1.75 383.00,-1.75"/>
    </edge>
    <edge id="cd" from="c" to="d" priority="2">
        <lane id="cd_0" index="0" speed="27.80" length="123.00" width="3.50" shape="397.00,-1.75 520.00,-1.75"/>
    </edge>

    <junction id="a" type="dead_end" x="0.00" y="0.00" incLanes="" intLanes="" shape="0.00,0.00 0.00,-7.00"/>
    <junction id="b" type="priority" x="190.00" y="0.00" incLanes="ab_0 ab_1" intLanes=":b_0_0 :b_0_1" shape="190.00,0.00 190.00,-7.00 190.00,0.00" radius="1.50">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="c" type="priority" x="390.00" y="0.00" incLanes="bc_0 bc_1" intLanes=":c_0_0" shape="397.00,0.00 397.00,-3.50 393.96,-3.76 391.77,-4.41 388.23,-6.09 386.04,-6.74 383.00,-7.00 383.00,0.00" radius="7.00">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="d" type="dead_end" x="520.00" y="0.00" incLanes="cd_0" intLanes="" shape="520.00,-3.50 520.00,0.00"/>

    <connection from="ab" to="bc" fromLane="0" toLane="0" via=":b_0_0" dir="s" state="M"/>
    <connection from="ab" to="bc" fromLane="1" toLane="1" via=":b_0_1" dir="s" state="M"/>
    <connection from="bc" to="cd" fromLane="1" toLane="0" via=":c_0_0" dir="s" state="M"/>

    <connection from=":b_0" to="bc" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":b_0" to="bc" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":c_0" to="cd" fromLane="0" toLane="0" dir="s" state="M"/>

</net>
