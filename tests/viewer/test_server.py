"""Who is served, and how the command starts and ends."""

import http.client
import re
import socket
from contextlib import closing
from urllib.parse import urlsplit

import numpy as np
import pytest

from vibshock.cli import main
from viewer_process import viewer

pytest.importorskip("bokeh")

SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture
def file(tmp_path):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).standard_normal(20_000))
    return tmp_path / "a.npy"


def test_it_serves_only_the_holder_of_the_token_and_ends_cleanly(file):
    with viewer(file, "--sample-rate", 5000, cwd=file.parent) as (process, address):
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", address)
        url = urlsplit(address)

        def status(path, headers):
            with closing(http.client.HTTPConnection(url.netloc, timeout=60)) as connection:
                connection.request("GET", path, headers=headers)
                return connection.getresponse().status

        for path, own, served in [
            ("/", {}, 200),
            ("/operations.csv", {}, 200),
            ("/ws", SOCKET, 101),
        ]:
            right = f"{path}?{url.query}"
            assert status(right, own | {"Origin": f"http://{url.netloc}"}) == served
            assert status(right, own | {"Host": f"localhost:{url.port}"}) == served
            assert status(path, own) == status(f"{path}?token=%C3%A5", own) == 403
            assert status(right, own | {"Host": f"example.test:{url.port}"}) == 403
            for origin in ("http://example.test", "http://127.0.0.1:1", "null"):
                assert status(right, own | {"Origin": origin}) == 403
        process.send_signal(2)
        assert process.wait(60) == 0
        assert "KeyboardInterrupt" not in process.stderr.read()
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["absent.wav"], 1, "absent.wav: No such file"),
        (["a.npy"], 1, "give sample_rate (--sample-rate)"),
        (["a.npy", "--sample-rate", "10", "--channel", "4"], 1, "no channel"),
        (["a.npy", "a.npy"], 2, "one recording"),
        (["a.npy", "--port", "70000"], 2, "0 to 65535"),
    ],
)
def test_errors_come_before_any_server(file, capsys, monkeypatch, words, status, message):
    monkeypatch.chdir(file.parent)
    assert main(["view", *words, "--no-browser"]) == status
    out, err = capsys.readouterr()
    assert out == ""
    assert message in err


def test_a_port_in_use_is_named(file, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert main(["view", str(file), "--sample-rate", "5000", "--port", port]) == 1
    assert f"cannot listen on port {port}" in capsys.readouterr().err
