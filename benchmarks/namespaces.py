"""Hosts in network namespaces of their own, on one bridge that leads nowhere else.

The namespaces have no names, so they vanish with this process. It needs root, ip and nft.
"""

import ctypes
import os
import re
import subprocess
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

_CLONE_NEWNET = 0x40000000
_SUBNET = "10.77.0"
HUB = f"{_SUBNET}.254"

_libc = ctypes.CDLL(None, use_errno=True)


def _call(name: str, *arguments: int) -> None:
    if getattr(_libc, name)(*arguments):
        raise OSError(ctypes.get_errno(), f"{name}: {os.strerror(ctypes.get_errno())}")


def _run(command: str, script: str) -> str:
    done = subprocess.run(command.split(), input=script, stdout=subprocess.PIPE, text=True)
    done.check_returncode()
    return done.stdout


def _enter_new() -> int:
    _call("unshare", _CLONE_NEWNET)
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


class Packets(NamedTuple):
    """Counts of the packets that have come to any host from another."""

    out_of_range: int  # All dropped
    in_range: int
    lost: int  # Of those in range


class Network:
    """Moves the calling thread, for good, into the bridge's namespace, at the address HUB.

    Each host loses `loss` percent of the packets from the other hosts, and none from the hub.
    With `pairs`, only those pairs of hosts hear each other. The hub hears all, and routes nothing.
    """

    def __init__(self, hosts: int, loss: int, pairs: Collection[set[int]] | None = None) -> None:
        self.addresses = [f"{_SUBNET}.{index + 1}" for index in range(hosts)]
        self._hosts = [_enter_new() for _ in range(hosts)]
        self._hub = _enter_new()
        bridge = f"link add hub up type bridge\naddress add {HUB}/24 dev hub\nlink set lo up\n"
        _run("ip -batch -", bridge)
        for index, address in enumerate(self.addresses):
            peer = f"peer name radio netns /proc/{os.getpid()}/fd/{self._hosts[index]}"
            _run("ip -batch -", f"link add host{index} up master hub type veth {peer}\n")
            with self.inside(index):
                up = f"address add {address}/24 dev radio\nlink set radio up\nlink set lo up\n"
                _run("ip -batch -", up)
                near = [i for i in range(hosts) if pairs is None or {index, i} in pairs]
                _run("nft -f -", _radio(loss, [self.addresses[i] for i in near]))

    @contextmanager
    def inside(self, index: int) -> Iterator[None]:
        """Processes that are started in this block run on that host."""
        _call("setns", self._hosts[index], _CLONE_NEWNET)
        try:
            yield
        finally:
            _call("setns", self._hub, _CLONE_NEWNET)

    def packets(self) -> Packets:
        counts = []
        for index in range(len(self._hosts)):
            with self.inside(index):
                counts.append(map(int, re.findall(r"packets (\d+)", _run("nft list ruleset", ""))))
        return Packets(*map(sum, zip(*counts, strict=True)))


def _radio(loss: int, in_range: list[str]) -> str:
    # Priority -450 comes before IP reassembly, so that each fragment takes its own chance.
    # Filtering by source drops multicast and unicast alike, and so DDS discovery too.
    return f"""table ip radio {{
        chain loss {{
            type filter hook prerouting priority -450;
            iifname radio ip saddr != {{ {", ".join([HUB, *in_range])} }} counter drop
            iifname radio ip saddr != {HUB} counter numgen random mod 100 < {loss} counter drop
        }}
    }}\n"""
