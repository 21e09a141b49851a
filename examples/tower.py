"""A tower that sways after a gust, and a weight on a spring that damps it."""

import numpy as np

STEP, STEPS = 0.4, 200


def build(mass, stiffening):
    """The tower's mass and frequency are 1. `mass` is the weight's."""

    def sway(x):
        frequency, damping = x

        def rates(state):
            tower, weight, tower_speed, weight_speed = state
            stretch = weight - tower
            spring = frequency**2 * (stretch + stiffening * stretch**3)
            pull = spring + 2 * damping * frequency * (weight_speed - tower_speed)
            return np.array([tower_speed, weight_speed, mass * pull - tower, -pull])

        # The classical Runge-Kutta method, from the speed that the gust gave the tower.
        state = np.array([0.0, 0.0, 1.0, 0.0])
        total = 0.0
        for _ in range(STEPS):
            k1 = rates(state)
            k2 = rates(state + STEP / 2 * k1)
            k3 = rates(state + STEP / 2 * k2)
            k4 = rates(state + STEP * k3)
            state += STEP / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            total += STEP * state[0] ** 2
        return total

    return {
        "x0": [0.6, 0.4],
        "f": sway,
        "lower": [0.3, 0.01],
        "upper": [1.3, 0.6],
        "names": ["frequency", "damping"],
    }
