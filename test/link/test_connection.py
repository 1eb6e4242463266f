import os
import socket

import pytest
from support.ros import wait_until

from ras_planner.errors import InputError
from ras_planner.link.connection import LinkPort, parse_address
from ras_planner.link.dialect import Codec, mav


def beat():
    return mav.MAVLink_heartbeat_message(1, 3, 0, 0, 0, 3)


def hears(port, write):
    def heard():
        write(b"noise" + Codec().encode(beat()))
        return port.receive()

    return wait_until(heard, "a heartbeat")[0].get_type() == "HEARTBEAT"


@pytest.mark.parametrize(
    "text", ["", "14540", "udp:14540", "tcp:127.0.0.1:0", "tcp:127.0.0.1:99999", "flight.tlog"]
)
def test_a_malformed_address_is_refused_with_examples(text):
    with pytest.raises(InputError, match=r"is not a link address: write it as udpin"):
        parse_address(text)


def test_tcp_connects_again_after_the_other_end_hangs_up():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        port = LinkPort(f"tcp:127.0.0.1:{server.getsockname()[1]}")

        def accepted():
            port.receive()
            try:
                return server.accept()[0]
            except BlockingIOError:
                return None

        for _ in range(2):
            with wait_until(accepted, "a connection") as other:
                assert hears(port, other.sendall)
        port.close()


def test_a_serial_port_carries_messages_both_ways():
    pytest.importorskip("serial")
    ours, theirs = os.openpty()
    port = LinkPort(f"{os.ttyname(theirs)},57600")
    try:
        assert hears(port, lambda data: os.write(ours, data))
        port.send([mav.MAVLink_mission_ack_message(1, 1, 0, 0)])
        codec = Codec()

        def kinds():
            return [each.get_type() for each in codec.decode(os.read(ours, 4096))]

        assert wait_until(lambda: "MISSION_ACK" in kinds())
    finally:
        port.close()
        os.close(ours)
        os.close(theirs)
