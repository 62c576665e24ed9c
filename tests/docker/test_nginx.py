"""nginx starts without one replica's name, and finds that replica later."""

import socketserver
import struct
import threading
from contextlib import contextmanager

import drape_client
import pytest
from drape_nginx import nginx, nginx_resolves
from drape_wire import wait_until


@contextmanager
def name_server(known):
    """Gives the address of a DNS server for which the one-word names in `known` are loopback."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            query, socket = self.request
            exists = query[13 : 13 + query[12]].decode() in known
            answers = exists and query[-4:-2] == b"\0\1"  # It asks for an IPv4 address.
            head = query[:2] + struct.pack(">5H", 0x8180 if exists else 0x8183, 1, answers, 0, 0)
            record = struct.pack(">3HIH4B", 0xC00C, 1, 1, 600, 4, 127, 0, 0, 1)
            socket.sendto(head + query[12:] + record * answers, self.client_address)

    with socketserver.UDPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


def test_a_replica_whose_name_is_missing_is_found_later(start_server):
    if not nginx_resolves():
        pytest.skip("looking up names while it runs needs nginx 1.27.3: install micromamba")
    first, second = start_server(), start_server()
    known = {"drape-1"}
    names = [f"drape-1:{first.port}", f"drape-2:{second.port}"]
    with name_server(known) as resolver, nginx(names, resolver) as address:
        client = drape_client.connect(address)
        for _ in range(4):
            client.stats()
        assert (first.log.count("method=Stats"), second.log.count("method=Stats")) == (4, 0)
        known.add("drape-2")
        wait_until(lambda: client.stats() and "method=Stats" in second.log)
