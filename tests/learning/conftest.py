import functools

import gymnasium
import pytest

from epsilon.learning import variants


@pytest.fixture(scope="module", autouse=True)
def one_composer():
    """Hydra takes longer to compose a configuration than these episodes take."""
    with pytest.MonkeyPatch.context() as patch:
        composer = functools.cache(lambda *folders, new=variants.Composer: new(folders))
        patch.setattr(variants, "Composer", lambda folders: composer(*folders))
        yield


@pytest.fixture
def make():
    made = []

    def environment(scenario=None, *overrides, **options):
        made.append(gymnasium.make("epsilon/Drive-v0", scenario=scenario, overrides=overrides, **options))
        return made[-1]

    yield environment
    for each in made:
        each.close()


@pytest.fixture
def play():
    def to_the_end(env, policy, seed=0):
        """The observations, and the other four results of each step."""
        seen, steps = [env.reset(seed=seed)[0]], []
        while not (steps and any(steps[-1][1:3])):
            observation, *rest = env.step(policy(seen[-1]))
            seen.append(observation)
            steps.append(rest)
        return seen, steps

    return to_the_end
