"""Hosts in network namespaces of their own, on one bridge that leads nowhere else.

The namespaces have no names, so they vanish with this process. It needs root, ip and nft.
"""

import ctypes
import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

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


class Network:
    """Moves the calling thread, for good, into the bridge's namespace, at the address HUB.

    Each host loses `loss` percent of the packets from the other hosts, and none from the hub.
    """

    def __init__(self, hosts: int, loss: int) -> None:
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
                _run("nft -f -", _lossy(loss))

    @contextmanager
    def inside(self, index: int) -> Iterator[None]:
        """Processes that are started in this block run on that host."""
        _call("setns", self._hosts[index], _CLONE_NEWNET)
        try:
            yield
        finally:
            _call("setns", self._hub, _CLONE_NEWNET)

    def packets(self) -> tuple[int, int]:
        """Return how many packets have gone between hosts, and how many of them were lost."""
        seen = lost = 0
        for index in range(len(self._hosts)):
            with self.inside(index):
                counts = re.findall(r"packets (\d+)", _run("nft list ruleset", ""))
            seen, lost = seen + int(counts[0]), lost + int(counts[1])
        return seen, lost


def _lossy(loss: int) -> str:
    # Priority -450 comes before IP reassembly, so that each fragment takes its own chance.
    return f"""table ip radio {{
        chain loss {{
            type filter hook prerouting priority -450;
            iifname radio ip saddr != {HUB} counter numgen random mod 100 < {loss} counter drop
        }}
    }}\n"""
