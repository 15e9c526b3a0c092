"""Every tunable number of the rules of the road."""

from dataclasses import dataclass

from epsilon.core.ranges import NonNegative, Positive, Share, Signed


@dataclass(frozen=True)
class GiveWaySettings:
    look_ahead: Positive = 8.0  # s for which a crossing car's way is followed
    pedestrian_look_ahead: Positive = 5.0  # s
    side_margin: Signed = 0.7  # m between the ego's track and a car's, under which they conflict
    pedestrian_margin: NonNegative = 1.1  # m
    time_margin: NonNegative = 1.0  # s between one leaving a conflict zone and the other entering it
    acceleration: Positive = 1.5  # m/s², assumed of whoever sets off
    yielding_braking: Positive = 2.5  # m/s²; a car that must give way is trusted while this still stops it
    courteous_braking: Positive = 1.5  # m/s²; likewise one with priority, once the ego is in the junction
    greatest_braking: Positive = 4.0  # m/s²; the ego goes on if giving way to a car needs more
    patience: NonNegative = 3.0  # s for which the ego waits for a car that has priority but stands
    # s for which it then does not, long enough to cross a junction from rest
    impatient_for: NonNegative = 8.0
    held_within: NonNegative = 10.0  # m of a stop line; standing there uses up no patience
    setting_off: NonNegative = 7.0  # m/s that a slow car with priority is expected to reach
    least_probability: NonNegative = 0.1  # the least probability of an intention that the ego gives way to
    waiting_room: NonNegative = 5.0  # m; the ego waits outside a junction for a conflict this near its entry


@dataclass(frozen=True)
class RoadSettings:
    curve_acceleration: Positive = 1.2  # m/s², lateral
    turn_acceleration: Positive = 2.3  # m/s², lateral, in a turn as tight as `turn_radius`
    turn_radius: Positive = 12.0  # m
    approach_braking: Positive = 1.4  # m/s², towards a curve or a lower limit
    narrowest_lane: NonNegative = 2.4  # m
    change_length: NonNegative = 70.0  # m of road that a route reserves for each lane change
    yellow_braking: Positive = 2.8  # m/s²; the ego stops at a yellow light if this is enough
    red_braking: Positive = 6.5  # m/s²
    stop_sign_wait: NonNegative = 0.5  # s
    give_way: GiveWaySettings = GiveWaySettings()
    # s that a yellow light is expected to last; 100 stops only by `yellow_braking`
    yellow_time: NonNegative = 3.0
    access_range: NonNegative = 25.0  # m from its route, within which an ego on no lane drives onto it
    # m before a junction, within which a standing car may be waiting
    junction_queue_length: NonNegative = 35.0
    # m before a stop line, within which a standing car is taken to be waiting
    queue_length: NonNegative = 60.0
    detour_probability: Share = 0.45  # that another driver leaves a blocked lane without warning
    detour_time: NonNegative = 5.0  # s before the blockage from which that is expected
