"""A stand-in for OSRM's table service, on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

SILENCE = "silence"


def seconds(origin, target):
    """Between (lon, lat) pairs; unlike in the two directions and in the two axes."""
    return 6000 * abs(target[0] - origin[0]) + 600 * max(0, target[1] - origin[1])


class StandIn(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        self.script = []  # (status, body, headers) or SILENCE, to answer with before answering properly
        self.max_table_size = 100
        self.island = None  # a (lon, lat) that no road leads to
        self.metres_from_road = {}
        self.closing = threading.Event()

    def table(self, path):
        route, _, query = path.partition("?")
        options = {key: value[0] for key, value in parse_qs(query).items()}
        points = [tuple(map(float, pair.split(","))) for pair in route.rpartition("/")[2].split(";")]
        if not route.startswith("/table/v1/") or len(points) < 2:
            return 400, {"code": "InvalidUrl"}, {}
        sources, targets = (
            [points[int(index)] for index in options[key].split(";")] if key in options else points
            for key in ("sources", "destinations")
        )
        if len(sources) * len(targets) > self.max_table_size**2:
            return 400, {"code": "TooBig"}, {}
        answer = {"code": "Ok", "sources": [{"distance": self.metres_from_road.get(each, 3)} for each in sources]}
        for kind in options.get("annotations", "duration").split(","):
            scale = {"duration": 1, "distance": 10}[kind]
            answer[f"{kind}s"] = [
                [None if a != b == self.island else scale * seconds(a, b) for b in targets] for a in sources
            ]
        return 200, answer, {}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        reply = self.server.script.pop(0) if self.server.script else self.server.table(self.path)
        if reply == SILENCE:
            self.server.closing.wait()
            return
        status, body, headers = reply
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *_):
        pass
