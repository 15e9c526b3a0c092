<net xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="260.00,260.00" convBoundary="0.00,0.00,520.00,520.00" origBoundary="-260.00,-260.00,260.00,260.00" projParameter="!"/>

    <edge id=":E_0" function="internal">
        <lane id=":E_0_0" index="0" speed="9.52" length="13.63" width="4.00" shape="290.13,261.75 286.95,262.23 284.16,263.67 281.78,266.06 279.80,269.42"/>
    </edge>
    <edge id=":E_1" function="internal">
        <lane id=":E_1_0" index="0" speed="9.56" length="13.63" width="3.50" shape="279.80,250.58 281.78,253.94 284.16,256.33 286.95,257.77 290.13,258.25"/>
    </edge>
    <edge id=":E_2" function="internal">
        <lane id=":E_2_0" index="0" speed="8.30" length="19.46" width="4.00" shape="279.80,250.58 281.44,255.29 281.99,260.00 281.44,264.71 279.80,269.42"/>
    </edge>
    <edge id=":N_0" function="internal">
        <lane id=":N_0_0" index="0" speed="9.52" length="13.63" width="4.00" shape="258.25,290.13 257.77,286.95 256.33,284.16 253.94,281.78 250.58,279.80"/>
    </edge>
    <edge id=":N_1" function="internal">
        <lane id=":N_1_0" index="0" speed="9.56" length="13.63" width="3.50" shape="269.42,279.80 266.06,281.78 263.67,284.16 262.23,286.95 261.75,290.13"/>
    </edge>
    <edge id=":N_2" function="internal">
        <lane id=":N_2_0" index="0" speed="8.30" length="19.46" width="4.00" shape="269.42,279.80 264.71,281.44 260.00,281.99 255.29,281.44 250.58,279.80"/>
    </edge>
    <edge id=":S_0" function="internal">
        <lane id=":S_0_0" index="0" speed="9.52" length="13.63" width="4.00" shape="261.75,229.87 262.23,233.05 263.67,235.84 266.06,238.22 269.42,240.20"/>
    </edge>
    <edge id=":S_1" function="internal">
        <lane id=":S_1_0" index="0" speed="9.56" length="13.63" width="3.50" shape="250.58,240.20 253.94,238.22 256.33,235.84 257.77,233.05 258.25,229.87"/>
    </edge>
    <edge id=":S_2" function="internal">
        <lane id=":S_2_0" index="0" speed="8.30" length="19.46" width="4.00" shape="250.58,240.20 255.29,238.56 260.00,238.01 264.71,238.56 269.42,240.20"/>
    </edge>
    <edge id=":W_0" function="internal">
        <lane id=":W_0_0" index="0" speed="9.56" length="13.63" width="3.50" shape="240.20,269.42 238.22,266.06 235.84,263.67 233.05,262.23 229.87,261.75"/>
    </edge>
    <edge id=":W_1" function="internal">
        <lane id=":W_1_0" index="0" speed="8.30" length="19.46" width="4.00" shape="240.20,269.42 238.56,264.71 238.01,260.00 238.56,255.29 240.20,250.58"/>
    </edge>
    <edge id=":W_2" function="internal">
        <lane id=":W_2_0" index="0" speed="9.52" length="13.63" width="4.00" shape="229.87,258.25 233.05,257.77 235.84,256.33 238.22,253.94 240.20,250.58"/>
    </edge>

    <edge id="EN" from="E" to="N" priority="2" shape="280.00,260.00 279.70,263.47 278.79,266.84 277.32,270.00 275.32,272.86 272.86,275.32 270.00,277.32 266.84,278.79 263.47,279.70 260.00,280.00">
        <lane id="EN_0" index="0" speed="8.30" length="15.00" width="4.00" shape="279.80,269.42 279.06,271.00 276.86,274.15 274.15,276.86 271.00,279.06 269.42,279.80"/>
    </edge>
    <edge id="Ee" from="E" to="e" priority="1">
        <lane id="Ee_0" index="0" speed="13.90" length="229.87" width="3.50" shape="290.13,258.25 520.00,258.25"/>
    </edge>
    <edge id="NW" from="N" to="W" priority="2" shape="260.00,280.00 256.53,279.70 253.16,278.79 250.00,277.32 247.14,275.32 244.68,272.86 242.68,270.00 241.21,266.84 240.30,263.47 240.00,260.00">
        <lane id="NW_0" index="0" speed="8.30" length="15.00" width="4.00" shape="250.58,279.80 249.00,279.06 245.85,276.86 243.14,274.15 240.94,271.00 240.20,269.42"/>
    </edge>
    <edge id="Nn" from="N" to="n" priority="1">
        <lane id="Nn_0" index="0" speed="13.90" length="229.87" width="3.50" shape="261.75,290.13 261.75,520.00"/>
    </edge>
    <edge id="SE" from="S" to="E" priority="2" shape="260.00,240.00 263.47,240.30 266.84,241.21 270.00,242.68 272.86,244.68 275.32,247.14 277.32,250.00 278.79,253.16 279.70,256.53 280.00,260.00">
        <lane id="SE_0" index="0" speed="8.30" length="15.00" width="4.00" shape="269.42,240.20 271.00,240.94 274.15,243.14 276.86,245.85 279.06,249.00 279.80,250.58"/>
    </edge>
    <edge id="Ss" from="S" to="s" priority="1">
        <lane id="Ss_0" index="0" speed="13.90" length="229.87" width="3.50" shape="258.25,229.87 258.25,0.00"/>
    </edge>
    <edge id="WS" from="W" to="S" priority="2" shape="240.00,260.00 240.30,256.53 241.21,253.16 242.68,250.00 244.68,247.14 247.14,244.68 250.00,242.68 253.16,241.21 256.53,240.30 260.00,240.00">
        <lane id="WS_0" index="0" speed="8.30" length="15.00" width="4.00" shape="240.20,250.58 240.94,249.00 243.14,245.85 245.85,243.14 249.00,240.94 250.58,240.20"/>
    </edge>
    <edge id="Ww" from="W" to="w" priority="1">
        <lane id="Ww_0" index="0" speed="13.90" length="229.87" width="3.50" shape="229.87,261.75 0.00,261.75"/>
    </edge>
    <edge id="eE" from="e" to="E" priority="1">
        <lane id="eE_0" index="0" speed="13.90" length="229.87" width="3.50" shape="520.00,261.75 290.13,261.75"/>
    </edge>
    <edge id="nN" from="n" to="N" priority="1">
        <lane id="nN_0" index="0" speed="13.90" length="229.87" width="3.50" shape="258.25,520.00 258.25,290.13"/>
    </edge>
    <edge id="sS" from="s" to="S" priority="1">
        <lane id="sS_0" index="0" speed="13.90" length="229.87" width="3.50" shape="261.75,0.00 261.75,229.87"/>
    </edge>
    <edge id="wW" from="w" to="W" priority="1">
        <lane id="wW_0" index="0" speed="13.90" length="229.87" width="3.50" shape="0.00,258.25 229.87,258.25"/>
    </edge>

    <junction id="E" type="priority" x="280.00" y="260.00" incLanes="eE_0 SE_0" intLanes=":E_0_0 :E_1_0 :E_2_0" shape="290.13,263.50 290.13,256.50 286.83,255.82 285.39,254.97 284.09,253.78 282.93,252.24 281.90,250.37 277.69,250.79 278.88,253.86 279.59,256.93 279.83,260.00 279.59,263.07 278.88,266.14 277.69,269.21 281.90,269.63 282.93,267.76 284.09,266.22 285.39,265.03 286.83,264.18 288.41,263.67" radius="6.42">
        <request index="0" response="100" foes="100" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="001" cont="0"/>
    </junction>
    <junction id="N" type="priority" x="260.00" y="280.00" incLanes="nN_0 EN_0" intLanes=":N_0_0 :N_1_0 :N_2_0" shape="256.50,290.13 263.50,290.13 264.18,286.83 265.03,285.39 266.22,284.09 267.76,282.93 269.63,281.90 269.21,277.69 266.14,278.88 263.07,279.59 260.00,279.83 256.93,279.59 253.86,278.88 250.79,277.69 250.37,281.90 252.24,282.93 253.78,284.09 254.97,285.39 255.82,286.83 256.33,288.41" radius="6.42">
        <request index="0" response="100" foes="100" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="001" cont="0"/>
    </junction>
    <junction id="S" type="priority" x="260.00" y="240.00" incLanes="sS_0 WS_0" intLanes=":S_0_0 :S_1_0 :S_2_0" shape="269.21,242.31 269.63,238.10 267.76,237.07 266.22,235.91 265.03,234.61 264.18,233.17 263.67,231.59 263.50,229.87 256.50,229.87 255.82,233.17 254.97,234.61 253.78,235.91 252.24,237.07 250.37,238.10 250.79,242.31 253.86,241.12 256.93,240.41 260.00,240.17 263.07,240.41 266.14,241.12" radius="6.42">
        <request index="0" response="100" foes="100" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="001" cont="0"/>
    </junction>
    <junction id="W" type="priority" x="240.00" y="260.00" incLanes="NW_0 wW_0" intLanes=":W_0_0 :W_1_0 :W_2_0" shape="238.10,269.63 242.31,269.21 241.12,266.14 240.41,263.07 240.17,260.00 240.41,256.93 241.12,253.86 242.31,250.79 238.10,250.37 237.07,252.24 235.91,253.78 234.61,254.97 233.17,255.82 231.59,256.33 229.87,256.50 229.87,263.50 233.17,264.18 234.61,265.03 235.91,266.22 237.07,267.76" radius="6.42">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="100" cont="0"/>
        <request index="2" response="010" foes="010" cont="0"/>
    </junction>
    <junction id="e" type="dead_end" x="520.00" y="260.00" incLanes="Ee_0" intLanes="" shape="520.00,260.00 520.00,256.50 520.00,260.00"/>
    <junction id="n" type="dead_end" x="260.00" y="520.00" incLanes="Nn_0" intLanes="" shape="260.00,520.00 263.50,520.00 260.00,520.00"/>
    <junction id="s" type="dead_end" x="260.00" y="0.00" incLanes="Ss_0" intLanes="" shape="260.00,0.00 256.50,0.00 260.00,0.00"/>
    <junction id="w" type="dead_end" x="0.00" y="260.00" incLanes="Ww_0" intLanes="" shape="0.00,260.00 0.00,263.50 0.00,260.00"/>

    <connection from="EN" to="Nn" fromLane="0" toLane="0" via=":N_1_0" dir="r" state="M"/>
    <connection from="EN" to="NW" fromLane="0" toLane="0" via=":N_2_0" dir="s" state="M"/>
    <connection from="NW" to="Ww" fromLane="0" toLane="0" via=":W_0_0" dir="r" state="M"/>
    <connection from="NW" to="WS" fromLane="0" toLane="0" via=":W_1_0" dir="s" state="M"/>
    <connection from="SE" to="Ee" fromLane="0" toLane="0" via=":E_1_0" dir="r" state="M"/>
    <connection from="SE" to="EN" fromLane="0" toLane="0" via=":E_2_0" dir="s" state="M"/>
    <connection from="WS" to="Ss" fromLane="0" toLane="0" via=":S_1_0" dir="r" state="M"/>
    <connection from="WS" to="SE" fromLane="0" toLane="0" via=":S_2_0" dir="s" state="M"/>
    <connection from="eE" to="EN" fromLane="0" toLane="0" via=":E_0_0" dir="r" state="m" visibility="9.00"/>
    <connection from="nN" to="NW" fromLane="0" toLane="0" via=":N_0_0" dir="r" state="m" visibility="9.00"/>
    <connection from="sS" to="SE" fromLane="0" toLane="0" via=":S_0_0" dir="r" state="m" visibility="9.00"/>
    <connection from="wW" to="WS" fromLane="0" toLane="0" via=":W_2_0" dir="r" state="m" visibility="9.00"/>

    <connection from=":E_0" to="EN" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":E_1" to="Ee" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":E_2" to="EN" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":N_0" to="NW" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":N_1" to="Nn" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":N_2" to="NW" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":S_0" to="SE" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":S_1" to="Ss" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":S_2" to="SE" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":W_0" to="Ww" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":W_1" to="WS" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":W_2" to="WS" fromLane="0" toLane="0" dir="r" state="M"/>

    <roundabout nodes="E N S W" edges="EN NW SE WS"/>

</net>
