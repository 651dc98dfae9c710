import pickle
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import polystar as ps
from tests.support import ROOT, bumpy

BODY = ps.Body.from_radial(bumpy, 3, lipschitz=1.5)
NODES = 242  # at degree 10


class Counting:
    def __init__(self, fails_after=np.inf):
        self.count, self.fails_after = 0, fails_after

    def __call__(self, points):
        if self.count >= self.fails_after:
            raise RuntimeError("the simulation broke")
        self.count += len(points)
        return bumpy(points)


def test_a_process_pool():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for body in (BODY, ps.gallery.elliptope()):
            assert ps.approximate(body, 10, executor=pool) == ps.approximate(body, 10)
        with pytest.raises(ps.InputError, match="top level of a module"):
            ps.approximate(ps.Body.from_radial(lambda u: bumpy(u), 3), 10, executor=pool)


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert ps.approximate(BODY, 10, executor=client.get_executor()) == ps.approximate(BODY, 10)


def test_samples_stand_in_for_the_body(tmp_path):
    f = Counting()
    ps.save(ps.sample(ps.Body.from_radial(f, 3, lipschitz=1.5), 10), tmp_path / "samples.json")
    samples = ps.load(tmp_path / "samples.json")
    assert ps.approximate(samples, 10) == ps.approximate(BODY, 10)
    assert ps.approximate(samples, 20) == ps.approximate(BODY, 20, exactness=21)
    assert ps.intersection_body(samples, 10) == ps.intersection_body(BODY, 10)
    assert ps.sos_certificate(samples, 4) == ps.sos_certificate(BODY, 4, exactness=21)
    assert f.count == len(samples) == NODES
    with pytest.raises(ps.InputError, match="too coarse"):
        ps.approximate(samples, 22)


@pytest.mark.parametrize("threads", [False, True])
def test_a_run_that_raised_goes_on(tmp_path, threads):
    first, second, path = Counting(fails_after=100), Counting(), tmp_path / "run"
    with ThreadPoolExecutor(1) as pool:
        options = {"checkpoint": path, "executor": pool if threads else None, "chunk_size": 10}
        with pytest.raises(RuntimeError, match="broke"):
            ps.sample(ps.Body.from_radial(first, 3), 10, **options)
        samples = ps.sample(ps.Body.from_radial(second, 3), 10, **options)
    assert np.array_equal(samples.values, ps.sample(BODY, 10).values)
    assert (first.count, second.count) == (100, NODES - 100 + 4)  # 4 values tell a changed body


def test_a_run_that_was_killed_goes_on(tmp_path):
    script = """
import os, sys, polystar as ps
from tests.support import bumpy
def progress(done, total):
    if done >= 50:
        os._exit(9)
body = ps.Body.from_radial(bumpy, 3)
ps.sample(body, 10, checkpoint=sys.argv[1], chunk_size=10, progress=progress)
"""
    path, f = tmp_path / "run", Counting()
    assert subprocess.run([sys.executable, "-c", script, path], cwd=ROOT).returncode == 9
    path.write_bytes(path.read_bytes() + b'{"start": 50, "val')
    star = ps.approximate(ps.Body.from_radial(f, 3, lipschitz=1.5), 10, checkpoint=path)
    assert star == ps.approximate(BODY, 10)
    assert f.count == NODES - 50 + 2


def test_a_checkpoint_of_another_job_is_refused_and_kept(tmp_path, written):
    ps.sample(BODY, 10, checkpoint=(path := tmp_path / "run"))
    before = path.read_bytes()
    for body, degree, cause in [(BODY, 12, "rule"), (ps.gallery.simplex(3), 10, "body")]:
        with pytest.raises(ps.InputError, match=f"another {cause}"):
            ps.approximate(body, degree, checkpoint=path)
    assert path.read_bytes() == before
    with pytest.raises(ps.InputError, match="not a checkpoint"):
        ps.sample(BODY, 10, checkpoint=(notes := written("notes.txt", "my notes")))
    assert notes.read_text() == "my notes"


@pytest.mark.parametrize("black_box", [False, True])
@pytest.mark.parametrize("axis", range(3))
def test_a_checkpoint_notices_one_moved_facet(tmp_path, axis, black_box):
    def box(offsets):
        body = ps.Polytope.from_inequalities(np.vstack([np.eye(3), -np.eye(3)]), offsets)
        return ps.Body.from_radial(body.radial, 3) if black_box else body

    ps.sample(box([1, 1, 1, 2, 1, 1]), 40, checkpoint=(path := tmp_path / "run"))
    with pytest.raises(ps.InputError, match="another body"):
        ps.sample(box([1, 1, 1, 2, 1, 1] - np.eye(6)[axis] / 100), 40, checkpoint=path)


@pytest.mark.parametrize(("dim", "axis"), [(n, i) for n in (2, 3, 5) for i in range(n)])
def test_a_constant_is_held_against_the_samples_along_every_axis(dim, axis):
    def body(lipschitz):
        return ps.Body.from_radial(lambda u: 2 + abs(u[:, axis]), dim, lipschitz)

    assert ps.approximate(body(1), 12, function="gauge").rigor == "bounded"
    for job in (lambda b: ps.approximate(b, 12), lambda b: b.outer_radius):
        with pytest.raises(ps.InputError, match="lipschitz is 0.95, but"):
            job(body(0.95))


def test_a_symmetric_body_is_sampled_on_half_of_the_nodes():
    f = Counting()
    samples = ps.sample(ps.Body.from_radial(f, 4, symmetric=True), 20)
    assert samples.values == pytest.approx(bumpy(samples.rule.nodes))
    assert f.count < 0.51 * len(samples)


def test_a_bar_in_a_notebook():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    source = """
import polystar as ps
from polystar._common.progress import tracking
bar = tracking(True, "work", 4)
bar.__enter__()(3)
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    (output,) = nbclient.NotebookClient(notebook).execute().cells[0].outputs
    assert '<progress max="4" value="3">' in output.data["text/html"]


def test_progress(capsys):
    reports = []
    ps.sample(BODY, 10, chunk_size=100, progress=lambda *state: reports.append(state))
    assert reports == [(100, NODES), (200, NODES), (NODES, NODES)]
    ps.sample(BODY, 10)
    assert capsys.readouterr() == ("", "")
    ps.sample(BODY, 10, progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert "100%" in err


@pytest.mark.parametrize("chunk_size", [1, 100])  # with and without chunks left to submit
def test_a_shutdown_is_an_error_and_leaves_the_checkpoint_whole(tmp_path, chunk_size):
    started, stopped, errors = threading.Event(), threading.Event(), []

    def held(points):
        if threading.current_thread().name.startswith("worker"):
            started.set()
            stopped.wait()
        return bumpy(points)

    def run():
        with pytest.raises(ps.InputError, match="executor stopped") as refusal:
            ps.sample(ps.Body.from_radial(held, 3), 30, executor=pool, **options)
        errors.append(refusal.value)

    class Pool(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *arguments):
            future = super().submit(*arguments)
            self.submitted += 1
            if self.submitted == 20:  # which is all the chunks of size 100
                started.wait()
                self.shutdown(wait=False, cancel_futures=True)
                stopped.set()
            return future

    pool, options = Pool(1, "worker"), {"checkpoint": tmp_path / "run", "chunk_size": chunk_size}
    (caller := threading.Thread(target=run, daemon=True)).start()
    caller.join(120)  # so that a hang fails this test, and does not stall the others
    assert len(errors) == 1
    assert len((tmp_path / "run").read_text().splitlines()) == 2  # the header, and the one chunk
    assert np.array_equal(ps.sample(BODY, 30, **options).values, ps.sample(BODY, 30).values)


@pytest.mark.parametrize(
    "error", [pickle.UnpicklingError("bad cache"), TypeError("cannot pickle my model")]
)
def test_an_error_of_the_function_is_not_blamed_on_the_executor(error):
    def failing(points):
        if threading.current_thread() is not threading.main_thread():
            raise error
        return bumpy(points)

    with ThreadPoolExecutor(2) as pool, pytest.raises(type(error)) as raised:
        ps.sample(ps.Body.from_radial(failing, 3), 10, executor=pool)
    assert raised.value is error
