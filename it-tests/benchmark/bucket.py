"""A volume in a bucket, over https, against a local one. The server is the tests' S3Proxy, on loopback."""
import os
import re
import socket
import subprocess
import time
import urllib.request
from contextlib import contextmanager

from measure import HOME, VARVE, fresh, medians, noise, run, table, timed

SIZE = 400_000_000
SERVER = HOME / "target/test-servers/s3proxy.jar"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def server(folder):
    """Yields the endpoint, and the environment in which a client trusts it."""
    if not SERVER.exists():
        run("mvn", "-B", "-q", "dependency:copy@s3-server", cwd=HOME)
    keys = ["-keystore", folder / "keys.p12", "-storepass", "password", "-alias", "key"]
    run("keytool", "-genkeypair", *keys, "-keyalg", "EC", "-dname", "CN=bench", "-ext", "san=ip:127.0.0.1")
    run("keytool", "-exportcert", *keys, "-rfc", "-file", folder / "ca.pem")
    plain, secure = f"http://127.0.0.1:{free_port()}", f"https://127.0.0.1:{free_port()}"
    (folder / "server.conf").write_text(
        f"s3proxy.endpoint={plain}\ns3proxy.secure-endpoint={secure}\ns3proxy.authorization=none\n"
        "s3proxy.keystore-path=keys.p12\ns3proxy.keystore-password=password\n"
        "jclouds.provider=transient\njclouds.identity=none\njclouds.credential=none\n")
    with (folder / "server.log").open("w") as log:
        process = subprocess.Popen(["java", "-XX:+UseSerialGC", "-Xms2g", "-Xmx2g", "-XX:+AlwaysPreTouch", "-jar", SERVER,
                                    "--properties", "server.conf"], cwd=folder, stdout=log, stderr=log)
    try:
        while not ask("PUT", f"{plain}/bench"):
            if process.poll() is not None:
                raise SystemExit(f"S3Proxy did not start; see {folder}/server.log")
            time.sleep(0.2)
        yield plain, secure, {**os.environ, "AWS_ACCESS_KEY_ID": "bench", "AWS_SECRET_ACCESS_KEY": "bench",
                              "AWS_EC2_METADATA_DISABLED": "true", "AWS_CA_BUNDLE": str(folder / "ca.pem"),
                              "no_proxy": "127.0.0.1"}
    finally:
        process.kill()
        process.wait()


def ask(method, url):
    """The answer to an unsigned request, or None if there is no server yet."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(urllib.request.Request(url, method=method)) as answer:
            return answer.read().decode() or "done"
    except OSError:
        return None


def round_trip(source, folder, environment, *remote):
    """Seconds to import a file, and to export it with an empty cache."""
    volume, copy = fresh(folder) / "volume", folder / "copy"
    run(VARVE, "init", volume, *remote, env=environment)
    importing = timed(lambda: run(VARVE, "import", volume, source, "/file", env=environment))
    if remote:
        fresh(volume / "bucket/cache")
    exporting = timed(lambda: run(VARVE, "export", volume, "/file", copy, env=environment))
    run("cmp", source, copy)
    return importing, exporting


def speeds(scratch):
    source = fresh(scratch) / "source"
    run("bash", "-c", f'{noise(1, SIZE)} >"$0"', source)
    with server(fresh(scratch / "server")) as (plain, secure, environment):
        def take():
            local = round_trip(source, scratch / "run", environment)
            remote = round_trip(source, scratch / "run", environment, "--remote", "s3://bench", "--endpoint", secure)
            for key in re.findall("<Key>(.*?)</Key>", ask("GET", f"{plain}/bench")):
                ask("DELETE", f"{plain}/bench/{key}")
            return *local, *remote

        # The server is written in Java too, and its compiler's work is not Varve's.
        take()
        local_in, local_out, remote_in, remote_out = medians(take)
    return table("In a bucket", ["400 MB of random bytes", "local", "over https", "ratio", "target"], [
        ["import", f"{local_in:.1f} s", f"{remote_in:.1f} s", f"{remote_in / local_in:.1f}", "a ratio of 3 or less"],
        ["export", f"{local_out:.1f} s", f"{remote_out:.1f} s", f"{remote_out / local_out:.1f}", "3 s or less"],
    ])
