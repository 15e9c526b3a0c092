"""The stand-in's two sockets, one for calls and one for streams, served by a single thread."""

import os
import selectors
import socket
import threading
import time
from typing import Any

import msgpack

from carla_bridge.standin import wire
from carla_bridge.standin.calls import Calls
from carla_bridge.standin.options import Fault, Options
from carla_bridge.standin.process import HOST
from carla_bridge.standin.world import FREE_STEP, RefusalError

MAX_BACKLOG = 1 << 24  # bytes that a stream's reader may fall behind before it misses messages
OWED_STEP = 0.005  # s
REPLY = 1


class _Peer:
    """One connection. Writing never blocks: a client may wait for a reply before it reads a stream."""

    def __init__(self, connection: socket.socket, streaming: bool) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket, self.streaming = connection, streaming
        self.requests = msgpack.Unpacker(use_list=False, unicode_errors="replace")
        self.greeting = b""  # the four bytes that name the stream
        self.outbox = bytearray()

    @property
    def stream(self) -> int | None:
        return int.from_bytes(self.greeting, "little") if len(self.greeting) == 4 else None


class Server:
    def __init__(self, port: int, options: Options) -> None:
        self._selector = selectors.DefaultSelector()
        self._call_door, self._stream_door = (
            socket.create_server((HOST, port)),
            socket.create_server((HOST, 0)),
        )
        for door in (self._call_door, self._stream_door):
            self._selector.register(door, selectors.EVENT_READ)
        self.port: int = self._call_door.getsockname()[1]
        self._calls = Calls(options, self._stream_door.getsockname()[1])
        self._world = self._calls.world
        self._state_type = wire.OLD_WORLD_STATE if options.old_wire else wire.WORLD_STATE
        self._peers: set[_Peer] = set()
        self._latest_state = b""
        self._due = time.monotonic()  # of the next frame that no client asks for

    def serve(self) -> None:
        while True:
            wait = max(self._due - time.monotonic(), 0.0) if self._runs_by_itself else None
            for key, events in self._selector.select(wait):
                if key.data is None:
                    self._accept(key.fileobj is self._stream_door)
                    continue
                if events & selectors.EVENT_WRITE:
                    self._send(key.data, b"")
                if events & selectors.EVENT_READ:
                    self._receive(key.data)
            if self._runs_by_itself and time.monotonic() >= self._due:
                self._step()
                self._calls.frames_owed = max(self._calls.frames_owed - 1, 0)
                self._due = time.monotonic() + (OWED_STEP if self._calls.frames_owed else FREE_STEP)

    @property
    def _runs_by_itself(self) -> bool:
        return self._calls.frames_owed > 0 or not self._world.settings.synchronous

    def _accept(self, streaming: bool) -> None:
        peer = _Peer((self._stream_door if streaming else self._call_door).accept()[0], streaming)
        self._peers.add(peer)
        self._selector.register(peer.socket, selectors.EVENT_READ, peer)

    def _drop(self, peer: _Peer) -> None:
        if peer in self._peers:
            self._peers.remove(peer)
            self._selector.unregister(peer.socket)
            peer.socket.close()

    def _send(self, peer: _Peer, data: bytes) -> None:
        peer.outbox += data
        try:
            del peer.outbox[: peer.socket.send(peer.outbox)]
        except BlockingIOError:
            pass
        except OSError:
            self._drop(peer)
            return
        events = selectors.EVENT_READ | (selectors.EVENT_WRITE if peer.outbox else 0)
        self._selector.modify(peer.socket, events, peer)

    def _receive(self, peer: _Peer) -> None:
        try:
            data = peer.socket.recv(1 << 18)
        except OSError:
            data = b""
        if not data:
            self._drop(peer)
        elif peer.streaming:
            peer.greeting += data
            if peer.stream == wire.WORLD_STREAM:  # else a client that joins a waiting world sees nothing
                self._send(peer, self._latest_state)
        else:
            try:
                peer.requests.feed(data)
                for request in peer.requests:
                    self._answer(peer, request)
            except (ValueError, TypeError, msgpack.UnpackException):  # not a CARLA client
                self._drop(peer)

    def _answer(self, peer: _Peer, request: Any) -> None:
        _, number, name, ((no_wait,), *arguments) = request
        fault = self._calls.fault
        if fault is Fault.DIE or (fault is Fault.DIE_LOADING and name == "load_new_episode"):
            os._exit(1)
        if fault is Fault.HANG:
            threading.Event().wait()
        ticks = self._calls.ticks
        error, result = self._call(name, arguments)
        if not no_wait:
            self._send(peer, msgpack.packb([REPLY, number, error, result]))
        if name == "load_new_episode":
            self._due = time.monotonic() + OWED_STEP
        if self._calls.ticks > ticks:  # like CARLA, it answers first and steps afterwards
            self._step()

    def _call(self, name: str, arguments: list[Any]) -> tuple[str | None, Any]:
        method = vars(Calls).get(name)
        if name.startswith("_") or not callable(method):
            return f"the stand-in has no call named {name}", None
        void = method.__annotations__["return"] is None
        try:
            value = method(self._calls, *arguments)
        except (RefusalError, RuntimeError) as refusal:  # the second is from the client's map reader
            return None, [[True if void else 0, [str(refusal)]]]
        if name == "apply_batch":
            return None, value
        return None, [[False]] if void else [[1, value]]

    def _step(self) -> None:
        world = self._world
        world.step()
        if self._calls.fault is Fault.SILENCE:
            return
        self._latest_state = wire.message(self._state_type, world.frame, world.elapsed, world.state())
        for peer in [peer for peer in self._peers if peer.streaming and len(peer.outbox) < MAX_BACKLOG]:
            if peer.stream == wire.WORLD_STREAM:
                self._send(peer, self._latest_state)
            elif peer.stream in world.actors:
                for sensor_type, payload in world.readings(world.actors[peer.stream]):
                    self._send(peer, wire.message(sensor_type, world.frame, world.elapsed, payload))
