import hydra
from hydra.core.global_hydra import GlobalHydra

from epsilon.experiments.configuration.compose import Composer

CALLBACK = """
from hydra.experimental.callback import Callback

class Noting(Callback):
    def on_job_start(self, config, **_):
        print("noted start")

    def on_job_end(self, config, job_return, **_):
        print("noted", job_return.status.name)
"""


def test_a_hydra_application_keeps_its_own_hydra_and_composers_keep_their_own_folders(tmp_path):
    (tmp_path / "app.yaml").write_text("name: ${hydra:job.name}\nrate: 3")
    (tmp_path / "mine" / "planner").mkdir(parents=True)
    (tmp_path / "mine" / "planner" / "timid.yaml").write_text("defaults: [epsilon, _self_]\ncfb: false")
    with hydra.initialize_config_dir(str(tmp_path), "training", version_base="1.3"):
        own, plain = Composer([str(tmp_path / "mine")]), Composer()
        config = hydra.compose("app", return_hydra_config=True)
        assert (config.rate, config.hydra.job.name) == (3, "training")
    assert not GlobalHydra.instance().is_initialized()
    assert own.episode({"planner": "timid"}).planner.settings.cfb is False
    assert "timid" not in plain.choices("planner")


def test_hydras_callbacks_are_called_around_each_job(epsilon, tmp_path, monkeypatch):
    (tmp_path / "noting.py").write_text(CALLBACK)
    monkeypatch.syspath_prepend(tmp_path)
    callback = "+hydra.callbacks.mine._target_=noting.Noting"
    done = epsilon("run", "-m", "planner=constant_speed", "duration=0.1", "html=false", "seed=0,1", callback)
    assert [line for line in done.out.splitlines() if "noted" in line] == 2 * [
        "noted start",
        "noted COMPLETED",
    ]
