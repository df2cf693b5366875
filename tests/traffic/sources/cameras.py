"""A loopback server that stands in for Telraam."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd

from tests.traffic.published import LATITUDES

KEY = "s3cret-KEY-0123456789"


def camera(id_, latitude, heard="2024-12-01 10:00:00+00:00"):
    line = {"type": "MultiLineString", "coordinates": [[[13.4, latitude], [13.4018, latitude]]]}
    properties = {"segment_id": id_, "last_data_package": heard, "car": ""}
    return {"type": "Feature", "geometry": line, "properties": properties}


def made_up_rows(body):
    hours = pd.date_range(body["time_start"], body["time_end"], freq="h", inclusive="left")
    fixed = {"instance_id": -1, "segment_id": int(body["id"]), "interval": "hourly", "uptime": 1}
    fixed |= {"car_rgt": 7, "bike_lft": 3, "bike_rgt": 2, "timezone": "Europe/Berlin"}
    return [fixed | {"date": f"{at:%FT%T}.000Z", "car_lft": 10 + at.hour} for at in hours]


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        server = self.server
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
        server.asked.append((self.path, body, time.monotonic()))
        status, content, headers = 200, {"features": server.cameras}, {}
        if self.headers["X-Api-Key"] != KEY:
            status, content = 403, {"message": f"Invalid key {self.headers['X-Api-Key']}"}
        elif body and (trouble := server.trouble(body)):
            status, content, headers = trouble[0], {"message": KEY}, trouble[1]
        elif body:
            content = {"report": server.rows(body), "message": KEY}
        reply = json.dumps(content).encode()
        self.send_response(status)
        for header in (headers | {"Content-Length": str(len(reply))}).items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(reply)

    do_GET = do_POST = answer  # noqa: N815

    def log_message(self, *_):
        pass


@contextmanager
def telraam():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.trouble, server.rows = [], lambda _: None, made_up_rows
        server.cameras = [camera(9001 + n, latitude) for n, latitude in enumerate(LATITUDES)]
        server.cameras += [camera(9100, 48.0), camera(9200, 52.5, "2020-01-01"), {"geometry": None}]
        server.url = f"http://127.0.0.1:{server.server_port}/v1"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
