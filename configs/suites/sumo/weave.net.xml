<net xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="200.00,36.00" convBoundary="0.00,0.00,680.00,36.00" origBoundary="-200.00,-36.00,480.00,0.00" projParameter="!"/>

    <edge id=":b_0" function="internal">
        <lane id=":b_0_0" index="0" speed="25.00" length="3.36" width="3.50" shape="315.48,26.90 316.46,27.10 317.13,27.21 317.81,27.24 318.81,27.25"/>
    </edge>
    <edge id=":b_1" function="internal">
        <lane id=":b_1_0" index="0" speed="27.80" length="3.37" width="3.50" shape="315.44,30.75 318.81,30.75"/>
        <lane id=":b_1_1" index="1" speed="27.80" length="3.37" width="3.50" shape="315.44,34.25 318.81,34.25"/>
    </edge>
    <edge id=":c_0" function="internal">
        <lane id=":c_0_0" index="0" speed="25.00" length="3.37" width="3.50" shape="580.63,27.25 581.63,27.24 582.31,27.20 582.99,27.10 583.96,26.89"/>
    </edge>
    <edge id=":c_1" function="internal">
        <lane id=":c_1_0" index="0" speed="27.80" length="3.37" width="3.50" shape="580.63,30.75 584.00,30.75"/>
        <lane id=":c_1_1" index="1" speed="27.80" length="3.37" width="3.50" shape="580.63,34.25 584.00,34.25"/>
    </edge>

    <edge id="ab" from="a" to="b" priority="2">
        <lane id="ab_0" index="0" speed="27.80" length="315.44" width="3.50" shape="0.00,30.75 315.44,30.75"/>
        <lane id="ab_1" index="1" speed="27.80" length="315.44" width="3.50" shape="0.00,34.25 315.44,34.25"/>
    </edge>
    <edge id="bc" from="b" to="c" priority="2">
        <lane id="bc_0" index="0" speed="27.80" length="261.82" width="3.50" acceleration="1" shape="318.81,27.25 580.63,27.25"/>
        <lane id="bc_1" index="1" speed="27.80" length="261.82" width="3.50" shape="318.81,30.75 580.63,30.75"/>
        <lane id="bc_2" index="2" speed="27.80" length="261.82" width="3.50" shape="318.81,34.25 580.63,34.25"/>
    </edge>
    <edge id="cd" from="c" to="d" priority="2">
        <lane id="cd_0" index="0" speed="27.80" length="96.00" width="3.50" shape="584.00,30.75 680.00,30.75"/>
        <lane id="cd_1" index="1" speed="27.80" length="96.00" width="3.50" shape="584.00,34.25 680.00,34.25"/>
    </edge>
    <edge id="cx" from="c" to="x" priority="1">
        <lane id="cx_0" index="0" speed="22.20" length="97.86" width="3.50" shape="583.96,26.89 679.63,6.29"/>
    </edge>
    <edge id="rb" from="r" to="b" priority="1">
        <lane id="rb_0" index="0" speed="22.20" length="138.11" width="3.50" shape="180.36,-1.71 315.48,26.90"/>
    </edge>

    <junction id="a" type="dead_end" x="0.00" y="36.00" incLanes="" intLanes="" shape="0.00,36.00 0.00,29.00"/>
    <junction id="b" type="priority" x="350.00" y="36.00" incLanes="rb_0 ab_0 ab_1" intLanes=":b_0_0 :b_1_0 :b_1_1" shape="318.81,36.00 318.81,25.50 317.70,25.49 317.32,25.46 316.93,25.41 316.47,25.32 315.84,25.19 315.12,28.61 315.44,29.00 315.44,36.00" radius="1.50">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="c" type="priority" x="550.00" y="36.00" incLanes="bc_0 bc_1 bc_2" intLanes=":c_0_0 :c_1_0 :c_1_1" shape="584.00,36.00 584.00,29.00 584.33,28.61 583.59,25.18 582.51,25.41 582.12,25.46 581.74,25.49 581.26,25.50 580.63,25.50 580.63,36.00" radius="1.50">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="d" type="dead_end" x="680.00" y="36.00" incLanes="cd_0 cd_1" intLanes="" shape="680.00,29.00 680.00,36.00"/>
    <junction id="r" type="dead_end" x="180.00" y="0.00" incLanes="" intLanes="" shape="180.00,-0.00 180.73,-3.42"/>
    <junction id="x" type="dead_end" x="680.00" y="8.00" incLanes="cx_0" intLanes="" shape="679.26,4.58 680.00,8.00"/>

    <connection from="ab" to="bc" fromLane="0" toLane="1" via=":b_1_0" dir="s" state="M"/>
    <connection from="ab" to="bc" fromLane="1" toLane="2" via=":b_1_1" dir="s" state="M"/>
    <connection from="bc" to="cx" fromLane="0" toLane="0" via=":c_0_0" dir="R" state="M"/>
    <connection from="bc" to="cd" fromLane="1" toLane="0" via=":c_1_0" dir="s" state="M"/>
    <connection from="bc" to="cd" fromLane="2" toLane="1" via=":c_1_1" dir="s" state="M"/>
    <connection from="rb" to="bc" fromLane="0" toLane="0" via=":b_0_0" dir="s" state="M"/>

    <connection from=":b_0" to="bc" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":b_1" to="bc" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":b_1" to="bc" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":c_0" to="cx" fromLane="0" toLane="0" dir="R" state="M"/>
    <connection from=":c_1" to="cd" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":c_1" to="cd" fromLane="1" toLane="1" dir="s" state="M"/>

</net>
