<net xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="260.00,260.00" convBoundary="0.00,0.00,520.00,520.00" origBoundary="-260.00,-260.00,260.00,260.00" projParameter="!"/>

    <edge id=":o_0" function="internal">
        <lane id=":o_0_0" index="0" speed="8.01" length="14.11" width="3.50" shape="258.25,270.50 257.70,266.67 256.06,263.94 253.33,262.30 249.50,261.75"/>
    </edge>
    <edge id=":o_1" function="internal">
        <lane id=":o_1_0" index="0" speed="13.90" length="21.00" width="3.50" shape="258.25,270.50 258.25,249.50"/>
    </edge>
    <edge id=":o_2" function="internal">
        <lane id=":o_2_0" index="0" speed="9.37" length="5.41" width="3.50" shape="258.25,270.50 259.02,265.14"/>
    </edge>
    <edge id=":o_12" function="internal">
        <lane id=":o_12_0" index="0" speed="9.37" length="14.34" width="3.50" shape="259.02,265.14 261.31,261.31 265.14,259.02 270.50,258.25"/>
    </edge>
    <edge id=":o_3" function="internal">
        <lane id=":o_3_0" index="0" speed="8.01" length="14.11" width="3.50" shape="270.50,261.75 266.67,262.30 263.94,263.94 262.30,266.67 261.75,270.50"/>
    </edge>
    <edge id=":o_4" function="internal">
        <lane id=":o_4_0" index="0" speed="13.90" length="21.00" width="3.50" shape="270.50,261.75 249.50,261.75"/>
    </edge>
    <edge id=":o_5" function="internal">
        <lane id=":o_5_0" index="0" speed="9.37" length="5.41" width="3.50" shape="270.50,261.75 265.14,260.98"/>
    </edge>
    <edge id=":o_13" function="internal">
        <lane id=":o_13_0" index="0" speed="9.37" length="14.34" width="3.50" shape="265.14,260.98 261.31,258.69 259.02,254.86 258.25,249.50"/>
    </edge>
    <edge id=":o_6" function="internal">
        <lane id=":o_6_0" index="0" speed="8.01" length="14.11" width="3.50" shape="261.75,249.50 262.30,253.33 263.94,256.06 266.67,257.70 270.50,258.25"/>
    </edge>
    <edge id=":o_7" function="internal">
        <lane id=":o_7_0" index="0" speed="13.90" length="21.00" width="3.50" shape="261.75,249.50 261.75,270.50"/>
    </edge>
    <edge id=":o_8" function="internal">
        <lane id=":o_8_0" index="0" speed="9.37" length="5.41" width="3.50" shape="261.75,249.50 260.98,254.86"/>
    </edge>
    <edge id=":o_14" function="internal">
        <lane id=":o_14_0" index="0" speed="9.37" length="14.34" width="3.50" shape="260.98,254.86 258.69,258.69 254.86,260.98 249.50,261.75"/>
    </edge>
    <edge id=":o_9" function="internal">
        <lane id=":o_9_0" index="0" speed="8.01" length="14.11" width="3.50" shape="249.50,258.25 253.33,257.70 256.06,256.06 257.70,253.33 258.25,249.50"/>
    </edge>
    <edge id=":o_10" function="internal">
        <lane id=":o_10_0" index="0" speed="13.90" length="21.00" width="3.50" shape="249.50,258.25 270.50,258.25"/>
    </edge>
    <edge id=":o_11" function="internal">
        <lane id=":o_11_0" index="0" speed="9.37" length="5.41" width="3.50" shape="249.50,258.25 254.86,259.02"/>
    </edge>
    <edge id=":o_15" function="internal">
        <lane id=":o_15_0" index="0" speed="9.37" length="14.34" width="3.50" shape="254.86,259.02 258.69,261.31 260.98,265.14 261.75,270.50"/>
    </edge>

    <edge id="eo" from="e" to="o" priority="2">
        <lane id="eo_0" index="0" speed="13.90" length="249.50" width="3.50" shape="520.00,261.75 270.50,261.75"/>
    </edge>
    <edge id="no" from="n" to="o" priority="1">
        <lane id="no_0" index="0" speed="13.90" length="249.50" width="3.50" shape="258.25,520.00 258.25,270.50"/>
    </edge>
    <edge id="oe" from="o" to="e" priority="2">
        <lane id="oe_0" index="0" speed="13.90" length="249.50" width="3.50" shape="270.50,258.25 520.00,258.25"/>
    </edge>
    <edge id="on" from="o" to="n" priority="1">
        <lane id="on_0" index="0" speed="13.90" length="249.50" width="3.50" shape="261.75,270.50 261.75,520.00"/>
    </edge>
    <edge id="os" from="o" to="s" priority="1">
        <lane id="os_0" index="0" speed="13.90" length="249.50" width="3.50" shape="258.25,249.50 258.25,0.00"/>
    </edge>
    <edge id="ow" from="o" to="w" priority="2">
        <lane id="ow_0" index="0" speed="13.90" length="249.50" width="3.50" shape="249.50,261.75 0.00,261.75"/>
    </edge>
    <edge id="so" from="s" to="o" priority="1">
        <lane id="so_0" index="0" speed="13.90" length="249.50" width="3.50" shape="261.75,0.00 261.75,249.50"/>
    </edge>
    <edge id="wo" from="w" to="o" priority="2">
        <lane id="wo_0" index="0" speed="13.90" length="249.50" width="3.50" shape="0.00,258.25 249.50,258.25"/>
    </edge>

    <tlLogic id="o" type="static" programID="0" offset="0">
        <phase duration="42" state="rrrGGgrrrGGg"/>
        <phase duration="3" state="rrryyyrrryyy"/>
        <phase duration="42" state="GGgrrrGGgrrr"/>
        <phase duration="3" state="yyyrrryyyrrr"/>
    </tlLogic>

    <junction id="e" type="dead_end" x="520.00" y="260.00" incLanes="oe_0" intLanes="" shape="520.00,260.00 520.00,256.50 520.00,260.00"/>
    <junction id="n" type="dead_end" x="260.00" y="520.00" incLanes="on_0" intLanes="" shape="260.00,520.00 263.50,520.00 260.00,520.00"/>
    <junction id="o" type="traffic_light" x="260.00" y="260.00" incLanes="no_0 eo_0 so_0 wo_0" intLanes=":o_0_0 :o_1_0 :o_12_0 :o_3_0 :o_4_0 :o_13_0 :o_6_0 :o_7_0 :o_14_0 :o_9_0 :o_10_0 :o_15_0" shape="256.50,270.50 263.50,270.50 263.69,268.36 264.28,266.61 265.25,265.25 266.61,264.28 268.36,263.69 270.50,263.50 270.50,256.50 268.36,256.31 266.61,255.72 265.25,254.75 264.28,253.39 263.69,251.64 263.50,249.50 256.50,249.50 256.31,251.64 255.72,253.39 254.75,254.75 253.39,255.72 251.64,256.31 249.50,256.50 249.50,263.50 251.64,263.69 253.39,264.28 254.75,265.25 255.72,266.61 256.31,268.36" radius="7.00">
        <request index="0" response="000000010000" foes="000100010000" cont="0"/>
        <request index="1" response="111000110000" foes="111100110000" cont="0"/>
        <request index="2" response="110011110000" foes="110011110000" cont="1"/>
        <request index="3" response="000000000000" foes="100010000000" cont="0"/>
        <request index="4" response="000100000100" foes="100110000111" cont="0"/>
        <request index="5" response="011100000100" foes="011110000110" cont="1"/>
        <request index="6" response="010000000000" foes="010000000100" cont="0"/>
        <request index="7" response="110000111000" foes="110000111100" cont="0"/>
        <request index="8" response="110000110011" foes="110000110011" cont="1"/>
        <request index="9" response="000000000000" foes="000000100010" cont="0"/>
        <request index="10" response="000100000100" foes="000111100110" cont="0"/>
        <request index="11" response="000100011100" foes="000110011110" cont="1"/>
    </junction>
    <junction id="s" type="dead_end" x="260.00" y="0.00" incLanes="os_0" intLanes="" shape="260.00,0.00 256.50,0.00 260.00,0.00"/>
    <junction id="w" type="dead_end" x="0.00" y="260.00" incLanes="ow_0" intLanes="" shape="0.00,260.00 0.00,263.50 0.00,260.00"/>

    <junction id=":o_12_0" type="internal" x="259.02" y="265.14" incLanes=":o_2_0 so_0" intLanes=":o_4_0 :o_5_0 :o_6_0 :o_7_0 :o_10_0 :o_11_0"/>
    <junction id=":o_13_0" type="internal" x="265.14" y="260.98" incLanes=":o_5_0 wo_0" intLanes=":o_1_0 :o_2_0 :o_7_0 :o_8_0 :o_9_0 :o_10_0"/>
    <junction id=":o_14_0" type="internal" x="260.98" y="254.86" incLanes=":o_8_0 no_0" intLanes=":o_0_0 :o_1_0 :o_4_0 :o_5_0 :o_10_0 :o_11_0"/>
    <junction id=":o_15_0" type="internal" x="254.86" y="259.02" incLanes=":o_11_0 eo_0" intLanes=":o_1_0 :o_2_0 :o_3_0 :o_4_0 :o_7_0 :o_8_0"/>

    <connection from="eo" to="on" fromLane="0" toLane="0" via=":o_3_0" tl="o" linkIndex="3" dir="r" state="O"/>
    <connection from="eo" to="ow" fromLane="0" toLane="0" via=":o_4_0" tl="o" linkIndex="4" dir="s" state="O"/>
    <connection from="eo" to="os" fromLane="0" toLane="0" via=":o_5_0" tl="o" linkIndex="5" dir="l" state="o"/>
    <connection from="no" to="ow" fromLane="0" toLane="0" via=":o_0_0" tl="o" linkIndex="0" dir="r" state="o"/>
    <connection from="no" to="os" fromLane="0" toLane="0" via=":o_1_0" tl="o" linkIndex="1" dir="s" state="o"/>
    <connection from="no" to="oe" fromLane="0" toLane="0" via=":o_2_0" tl="o" linkIndex="2" dir="l" state="o"/>
    <connection from="so" to="oe" fromLane="0" toLane="0" via=":o_6_0" tl="o" linkIndex="6" dir="r" state="o"/>
    <connection from="so" to="on" fromLane="0" toLane="0" via=":o_7_0" tl="o" linkIndex="7" dir="s" state="o"/>
    <connection from="so" to="ow" fromLane="0" toLane="0" via=":o_8_0" tl="o" linkIndex="8" dir="l" state="o"/>
    <connection from="wo" to="os" fromLane="0" toLane="0" via=":o_9_0" tl="o" linkIndex="9" dir="r" state="O"/>
    <connection from="wo" to="oe" fromLane="0" toLane="0" via=":o_10_0" tl="o" linkIndex="10" dir="s" state="O"/>
    <connection from="wo" to="on" fromLane="0" toLane="0" via=":o_11_0" tl="o" linkIndex="11" dir="l" state="o"/>

    <connection from=":o_0" to="ow" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":o_1" to="os" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":o_2" to="oe" fromLane="0" toLane="0" via=":o_12_0" dir="l" state="m"/>
    <connection from=":o_12" to="oe" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":o_3" to="on" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":o_4" to="ow" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":o_5" to="os" fromLane="0" toLane="0" via=":o_13_0" dir="l" state="m"/>
    <connection from=":o_13" to="os" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":o_6" to="oe" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":o_7" to="on" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":o_8" to="ow" fromLane="0" toLane="0" via=":o_14_0" dir="l" state="m"/>
    <connection from=":o_14" to="ow" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":o_9" to="os" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":o_10" to="oe" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":o_11" to="on" fromLane="0" toLane="0" via=":o_15_0" dir="l" state="m"/>
    <connection from=":o_15" to="on" fromLane="0" toLane="0" dir="l" state="M"/>

</net>
