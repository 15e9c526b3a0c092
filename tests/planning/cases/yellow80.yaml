# Right: at 80 km/h with the default 3 s of yellow, the ego brakes and does not cross on red.
format_version: 1
duration: 9
road: {kind: crossroads, control: lights, arm_length: 250, speed_limit: 80 km/h}
site: {landmark: signal, at: 90, ahead: 120}
ego: {speed: 80 km/h, preferred_speed: 80 km/h, goal: 120}
events: [{when: {near: landmark, seconds: [3.1, 3.9]}, do: {light: yellow}}]
