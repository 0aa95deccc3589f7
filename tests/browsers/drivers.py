"""Start Firefox or WebKitGTK, and use it by mouse and keyboard.

Playwright cannot control the browsers that Debian packages. Both of them accept the
commands of WebDriver: WebKit over HTTP, and Firefox through its own protocol,
Marionette. Each browser is given a proxy for every address that is not on this machine.
"""

import base64
import contextlib
import http.client
import json
import os
import shutil
import signal
import socket
import subprocess
import time

import pytest
from PIL import Image

PATIENCE = 300  # Seconds. Python is slow to start on a busy machine.
WIDTH, HEIGHT = 1280, 900
CONTROL, ENTER, RIGHT = "\ue009", "\ue007", "\ue014"
_TIMEOUTS = {"script": 1000 * PATIENCE}

# A point at this fraction of an element's width, once nothing covers it.
_POINT = """(selector, across) => {
  const element = document.querySelector(selector);
  element.scrollIntoView({ block: "center", behavior: "instant" });
  const { x, y, width, height } = element.getBoundingClientRect();
  const point = [Math.round(x + width * across), Math.round(y + height / 2)];
  return element.contains(document.elementFromPoint(...point)) && point;
}"""


class CommandError(Exception):
    """The browser refused a command, or a script failed."""


def eventually(attempt, what, errors=()):
    """Repeat ``attempt`` until it returns a true value, and return that."""
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            if last := attempt():
                return last
        except errors as error:
            last = error
        if time.monotonic() > deadline:
            pytest.fail(f"Waited {PATIENCE} s for {what}\nThe last result: {last!r}")
        time.sleep(0.1)


class Page:
    """A browser's only tab.

    ``send(command, **arguments)`` is the browser's driver. ``screen`` is a file that
    always holds the pixels on the screen, or None if the browser is headless.
    """

    def __init__(self, send, screen=None):
        self._send, self.screen = send, screen
        send("SetWindowRect", width=WIDTH, height=HEIGHT)

    def go(self, address):
        self._send("Navigate", url=address)

    def evaluate(self, function, *arguments):
        script = f"return ({function})(...arguments)"
        return self._send("ExecuteScript", script=script, args=arguments)

    def wait(self, function, *arguments):
        """The first true result of a function. It may fail while a page is loading."""
        return eventually(
            lambda: self.evaluate(function, *arguments),
            f"{function} with {arguments}",
            CommandError,
        )

    def reload(self):
        # Marionette's own command would bypass the service worker.
        self.evaluate(
            "() => { window.old = true; setTimeout(() => location.reload()) }"
        )
        self.wait("() => !window.old")

    def click(self, selector, across=0.5):
        x, y = self.wait(_POINT, selector, across)
        self._perform(
            "pointer",
            {"type": "pointerMove", "x": x, "y": y},
            {"type": "pointerDown", "button": 0},
            {"type": "pointerUp", "button": 0},
        )

    def press(self, *keys):
        """Press these keys together."""
        down = [{"type": "keyDown", "value": key} for key in keys]
        up = [{"type": "keyUp", "value": key} for key in reversed(keys)]
        self._perform("key", *down, *up)

    def type(self, text):
        for letter in text:
            self.press(letter)

    def screenshot(self, path):
        if self.screen:  # WebKit's own command sometimes never returns.
            pixels = self.screen.read_bytes()[-4 * WIDTH * HEIGHT :]
            Image.frombytes("RGB", (WIDTH, HEIGHT), pixels, "raw", "BGRX").save(path)
        else:
            path.write_bytes(base64.b64decode(self._send("TakeScreenshot", full=False)))

    def _perform(self, device, *actions):
        source = {"type": device, "id": device, "actions": actions}
        self._send("PerformActions", actions=[source])


def _installed(package, *names):
    for name in names:
        if path := shutil.which(name):
            return path
    message = f"{names[0]} is not installed. On Debian, install the package {package}."
    pytest.fail(message, pytrace=False)


@contextlib.contextmanager
def _running(command, home):
    """Run a program with a home folder of its own, and then stop all its processes."""
    variables = {"PATH": os.environ["PATH"], "HOME": str(home), "LANG": "C.UTF-8"}
    variables["TMPDIR"] = str(home)
    process = subprocess.Popen(command, env=variables, start_new_session=True)
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        process.wait()


def _connect(process, port):
    """A connection to a program that is starting. ``port()`` may fail until then."""

    def attempt():
        if process.poll() is not None:
            pytest.fail(f"{process.args} stopped with status {process.returncode}.")
        return socket.create_connection(("127.0.0.1", port()), PATIENCE)

    return eventually(attempt, process.args, (OSError, ValueError))


@contextlib.contextmanager
def firefox(home, proxy):
    """A headless Firefox that has stored nothing."""
    program = _installed("firefox-esr", "firefox-esr", "firefox")
    host, port = proxy.split(":")
    # As preferences, these hold from the start, when Firefox makes requests of its own.
    preferences = {
        "marionette.port": 0,  # Any free port. It is written to a file.
        "network.proxy.type": 1,
        "network.proxy.http": host,
        "network.proxy.http_port": int(port),
        "network.proxy.ssl": host,
        "network.proxy.ssl_port": int(port),
        "network.proxy.allow_bypass": False,
        "network.proxy.failover_direct": False,
        "network.dns.disabled": True,
    }
    lines = (f'user_pref("{k}", {json.dumps(v)});\n' for k, v in preferences.items())
    (home / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", home]
    written = home / "MarionetteActivePort"
    with (
        _running(command, home) as process,
        _connect(process, lambda: int(written.read_text())) as connection,
        connection.makefile("rb") as replies,
    ):

        def receive():
            """A message is its length, a colon, and that many bytes of JSON."""
            length = b""
            while (digit := replies.read(1)) != b":":
                if not digit:
                    raise ConnectionError("Firefox has stopped.")
                length += digit
            return json.loads(replies.read(int(length)))

        def send(command, **arguments):
            message = json.dumps([0, 0, f"WebDriver:{command}", arguments])
            connection.sendall(f"{len(message)}:{message}".encode())
            _, _, error, result = receive()
            if error:
                raise CommandError(error["message"])
            return result and result.get("value")

        receive()  # A greeting.
        send("NewSession", timeouts=_TIMEOUTS)
        yield Page(send)


_WEBKIT_COMMANDS = {
    "ExecuteScript": "execute/sync",
    "Navigate": "url",
    "PerformActions": "actions",
    "SetWindowRect": "window/rect",
}


@contextlib.contextmanager
def webkit(home, proxy, compositing=False):
    """A WebKitGTK that has stored nothing, on a virtual screen.

    With ``compositing`` it draws as it would with a graphics card, which is slow here.
    """
    driver = _installed("webkit2gtk-driver", "WebKitWebDriver")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    screen = f"-screen 0 {WIDTH}x{HEIGHT}x24 -fbdir {home}"
    command = [_installed("xvfb", "xvfb-run"), "-a", "-s", screen]
    if not compositing:
        command += ["env", "WEBKIT_DISABLE_COMPOSITING_MODE=1"]

    def post(path, arguments):
        connection = http.client.HTTPConnection("127.0.0.1", port, PATIENCE)
        with contextlib.closing(connection):
            connection.request("POST", path, json.dumps(arguments))
            reply = connection.getresponse()
            value = json.load(reply)["value"]
        if reply.status != 200:
            raise CommandError(value)
        return value

    def send(command, **arguments):
        path = _WEBKIT_COMMANDS[command]
        return post(f"/session/{session['sessionId']}/{path}", arguments)

    with _running([*command, driver, f"--port={port}"], home) as process:
        _connect(process, lambda: port).close()
        route = {"httpProxy": proxy, "sslProxy": proxy, "noProxy": ["127.0.0.1"]}
        wanted = {"proxy": {"proxyType": "manual", **route}, "timeouts": _TIMEOUTS}
        session = post("/session", {"capabilities": {"alwaysMatch": wanted}})
        yield Page(send, home / "Xvfb_screen0")
