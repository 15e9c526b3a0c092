"""From acceleration and steering angle to pedals and steer. Nothing here needs `carla`."""
