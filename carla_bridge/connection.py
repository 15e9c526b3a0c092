"""One client's hold on a server: taken with checks, and given back as it was found."""

import contextlib
import re
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import carla

from carla_bridge.scenery import baked_vehicles
from carla_bridge.settings import CarlaSettings
from carla_bridge.shoulders import with_shoulders
from carla_bridge.standin.process import HOME_MAP
from carla_bridge.versions import check_versions
from epsilon.core.errors import BackendError, InputError
from epsilon.documents import fold, suggest
from epsilon.simulation.ground_truth import TICK

SUBSTEPS = 16  # the most that CARLA allows; longer substeps make the yaw drift
SUBSTEP = 0.00313  # s; just above TICK / SUBSTEPS, so that rounding cannot break CARLA's rule
PARTING_TIMEOUT = 1.0  # s, for each last call to a server that seems lost
REST_PAUSE = 0.03  # s without a frame, after which the server counts as waiting
REST_TRIES = 200
ROLE = "epsilon"  # the `role_name` of our actors
EGO_ROLE = "epsilon_hero"  # a large map has ground, and wakes actors, only near a role with "hero" in it
GENERATED_MAP = "OpenDriveMap"
BUILD_TRIES = 3
GONE = re.compile("not (be )?found")  # in the reply to a command for an actor that has vanished
CLIENT_THREADS = 2


class Connection:
    def __init__(self, settings: CarlaSettings) -> None:
        self._settings = settings
        self.address = f"{settings.host}:{settings.port}"
        self.client_version = self.server_version = ""
        self.towns: dict[str, str] = {}  # by folded name
        self.world: Any = None
        self._client: Any = None
        self._found: Any = None  # the settings to restore
        self._actors: set[int] = set()
        self._hidden: set[int] = set()  # of the scenery
        self._frame = 0
        self._lost = self._loading = False

    @property
    def server(self) -> str:
        """Such as "CARLA 0.9.16" or "stand-in 0.9.16"."""
        return f"{'stand-in' if fold(HOME_MAP) in self.towns else 'CARLA'} {self.server_version}"

    @contextlib.contextmanager
    def guarded(self) -> Iterator[None]:
        """Turns the client's failures, which are all RuntimeError, into `BackendError`."""
        try:
            yield
        except RuntimeError as error:
            if type(error) is not RuntimeError:
                raise
            if not self.server_version:
                raise BackendError(
                    f"no CARLA server answers at {self.address} within {self._settings.timeout:g} s; "
                    "start one, or set backend.host and backend.port"
                ) from None
            if "time-out" not in str(error):
                raise BackendError(f"the CARLA server at {self.address} failed: {error}") from None
            self._lost = True
            cause = f"lost the CARLA server at {self.address}: it has crashed or frozen"
            if self._loading:
                cause += " while loading a map; if it was started with -quality-level=Low, leave that out"
            raise BackendError(cause) from None

    def open(self) -> None:
        """Changes nothing on the server."""
        self._client = carla.Client(self._settings.host, self._settings.port, CLIENT_THREADS)
        self._client.set_timeout(self._settings.timeout)
        self.client_version = self._client.get_client_version()
        self.server_version = self._client.get_server_version()
        if self._settings.check_version:
            check_versions(self.client_version, self.server_version)
        names = sorted(path.rpartition("/")[2] for path in self._client.get_available_maps())
        self.towns = {fold(name): name for name in names}
        self.world = self._client.get_world()

    def load_town(self, name: str) -> Any:
        """Returns the server's `carla.Map`."""
        if fold(name) not in self.towns:
            raise InputError(f"the server has no map {name!r}; {suggest(name, self.towns.values())}")
        town = self.towns[fold(name)]
        world_map = self._load(town, None, lambda: self._client.load_world(town, reset_settings=False))
        # No scenario has them and no traffic expects them, so they go.
        self._hidden = {thing.id for thing in baked_vehicles(self.world)}
        if self._hidden:
            self.world.enable_environment_objects(self._hidden, False)
        return world_map

    def build_world(self, opendrive: str) -> Any:
        """As `load_town`. There are no walls: leaving the road is judged from the lanes."""
        mesh = carla.OpendriveGenerationParameters(
            vertex_distance=2.0,
            max_road_length=500.0,
            wall_height=0.0,
            additional_width=0.6,
            smooth_junctions=True,
            enable_mesh_visibility=True,
            enable_pedestrian_navigation=False,
        )
        sent = with_shoulders(opendrive)
        for _ in range(BUILD_TRIES):
            world_map = self._load(
                GENERATED_MAP, sent, lambda: self._client.generate_opendrive_world(sent, mesh, False)
            )
            if _is_same_text(world_map.to_opendrive(), sent):
                return world_map
        raise BackendError(
            f"the CARLA server at {self.address} built another road than the one it was sent. Servers of one "
            "installation share the file of a generated road: give each its own copy or container"
        )

    def _load(self, name: str, opendrive: str | None, load: Callable[[], Any]) -> Any:
        self._take_clock()
        if not self._settings.reload and self._holds(name, opendrive):
            self.tick(strict=False)
            actors = self.world.get_actors()
            self.destroy([each.id for each in actors if each.attributes.get("role_name") in (ROLE, EGO_ROLE)])
        else:
            self._client.set_timeout(self._settings.load_timeout)
            self._loading = True
            self.world = load()
            self._actors.clear()
        self.tick(strict=False)  # a new town's first frame is slow too
        self._await_rest()
        world_map = self.world.get_map()
        self._client.set_timeout(self._settings.timeout)
        self._loading = False
        return world_map

    def _await_rest(self) -> None:
        """A load sends ticks blindly, and the server works off those that were too many."""
        for _ in range(REST_TRIES):
            frame = self.world.get_snapshot().frame
            self.world.get_settings()  # answered only between frames
            time.sleep(REST_PAUSE)
            if self.world.get_snapshot().frame == frame:
                return

    def _holds(self, name: str, opendrive: str | None) -> bool:
        held = self.world.get_map()
        is_named = held.name.rpartition("/")[2] == name
        return is_named and (opendrive is None or _is_same_text(held.to_opendrive(), opendrive))

    def _take_clock(self) -> None:
        if self._found is None:
            found = self.world.get_settings()
            self._found = carla.WorldSettings() if _left_by_us(found) else found
        wanted = self.world.get_settings()
        wanted.synchronous_mode, wanted.fixed_delta_seconds = True, TICK
        wanted.substepping, wanted.max_substep_delta_time, wanted.max_substeps = True, SUBSTEP, SUBSTEPS
        wanted.no_rendering_mode = self._settings.no_rendering
        self.world.apply_settings(wanted)

    def blueprint(self, name: str, family: str = "", role: str = ROLE) -> Any:
        """The server's blueprint of this name, marked as ours. `family` is how the name must begin."""
        library = self.world.get_blueprint_library()
        known = {fold(blueprint.id): blueprint.id for blueprint in library if blueprint.id.startswith(family)}
        if fold(name) not in known:
            what = f"{family} blueprint".strip()
            raise InputError(f"the server has no {what} {name!r}; {suggest(name, sorted(known.values()))}")
        blueprint = library.find(known[fold(name)])
        if blueprint.has_attribute("role_name"):
            blueprint.set_attribute("role_name", role)
        return blueprint

    def spawn(self, commands: Sequence[Any]) -> list[int | None]:
        """The id of each new actor, or None where there is no room. Any other refusal is an error."""
        replies = self._client.apply_batch_sync(commands)
        ids = [None if reply.error else reply.actor_id for reply in replies]
        self._actors.update(actor for actor in ids if actor is not None)
        for reply in replies:
            if reply.error and "collision" not in reply.error:
                raise BackendError(f"the CARLA server at {self.address} refused a spawn: {reply.error}")
        return ids

    def destroy(self, ids: Sequence[int]) -> None:
        self._client.apply_batch_sync([carla.command.DestroyActor(actor) for actor in ids])
        self._actors.difference_update(ids)

    def tick(self, commands: Sequence[Any] = (), *, strict: bool = True) -> Any:
        """Carry out the commands, step once, and return the snapshot of that very frame.

        A tick that times out is never tried again: the server may still carry it out.
        """
        for reply in self._client.apply_batch_sync(commands) if commands else ():
            if reply.error and not GONE.search(reply.error):  # the snapshot will tell who has vanished
                raise BackendError(f"the CARLA server at {self.address} refused a command: {reply.error}")
        frame = self.world.tick()
        snapshot = self.world.get_snapshot()
        if strict and not (snapshot.frame == frame == self._frame + 1):
            raise BackendError(
                f"the CARLA server at {self.address} went from frame {self._frame} to {snapshot.frame} in "
                "one tick; stop any other client that ticks it or changes its settings"
            )
        self._frame = snapshot.frame
        return snapshot

    def close(self) -> None:
        """Each step is tried even on a lost server: one that was only frozen carries them out later."""
        if self._found is not None:
            self._attempt(lambda: self.destroy(sorted(self._actors, reverse=True)))  # sensors come first
            if self._hidden:
                self._attempt(lambda: self.world.enable_environment_objects(self._hidden, True))
            self._attempt(lambda: self.world.apply_settings(self._found))
        self._found = self.world = self._client = None
        self._hidden, self._loading = set(), False

    def _attempt(self, step: Callable[[], object]) -> None:
        self._client.set_timeout(PARTING_TIMEOUT if self._lost else self._settings.timeout)
        with contextlib.suppress(BackendError), self.guarded():
            step()


@contextlib.contextmanager
def connected(settings: CarlaSettings) -> Iterator[Connection]:
    """An open connection, guarded, and closed on every way out."""
    with contextlib.closing(Connection(settings)) as connection, connection.guarded():
        connection.open()
        yield connection


def _is_same_text(one: str, other: str) -> bool:
    """Apart from line ends and letters beyond ASCII, which the server's file may not keep."""
    return one == other or re.sub(r"[^!->@-~]", "", one) == re.sub(r"[^!->@-~]", "", other)


def _left_by_us(settings: Any) -> bool:
    """Whether these are the settings of a run that was killed. Nobody wants those back."""
    return bool(settings.synchronous_mode and abs(settings.max_substep_delta_time - SUBSTEP) < 1e-9)
