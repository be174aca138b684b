import os
import signal
import subprocess
import sys
import time

import pytest

import graphrisk as gr
from graphrisk import parallel
from tests.support.setting import EXAMPLES, TRANSFER

CELLS = [gr.Cell("a", 3000, gr.Lognormal(1, 1)), gr.Cell("b", 5, gr.Lognormal(6, 2))]


def figures(results):
    return {key: part for key, part in results.items() if key != "provenance"}


@pytest.fixture
def work(write):
    """A simulation, a bootstrap of a fit and of a calibration, and SimPy replications."""
    losses = EXAMPLES / "production_unit" / "losses.csv"
    study = gr.load_study(
        write("study.yaml", "format: 1"),
        assessments=str(losses.with_name("assessments.csv")),
        losses=str(losses),
        bootstrap=22,
        levels=[0.99],
    )
    return [
        lambda: figures(gr.run(CELLS, engine="simulate", years=100_000, seed=7)),
        lambda: gr.run(study, engine="exact")["uncertainty"],
        lambda: figures(gr.fit(losses, families="lognormal", by="factor", bootstrap=19)),
        lambda: figures(gr.operate(write("transfer.yaml", TRANSFER), years=4)),
    ]


def test_processes_give_the_figures_of_one_thread(work, monkeypatch):
    monkeypatch.setenv("GRAPHRISK_THREADS", "1")
    alone = [job() for job in work[1:]]
    monkeypatch.setenv("GRAPHRISK_THREADS", "2")
    monkeypatch.setattr(parallel, "_WORTH_PROCESSES", -1)
    assert [job() for job in work[1:]] == alone


@pytest.mark.filterwarnings("ignore")  # Dask leaves the dead worker's sockets to the garbage collector.
def test_a_cluster_gives_the_same_figures_though_a_worker_is_killed(work):
    distributed = pytest.importorskip("distributed")
    local = [job() for job in work]
    cluster = distributed.LocalCluster(
        2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    )
    with cluster, distributed.Client(cluster) as client:
        victims = list(client.run(os.getpid).values())

        def kill_one(label, done, total):
            if done == 3 and len(victims) == 2:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        with gr.on_cluster(cluster.scheduler_address), parallel.reporting_to(kill_one):
            assert [job() for job in work] == local
        assert len(victims) == 1
        assert cluster.scheduler.n_tasks > 20


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGINT for one process")
@pytest.mark.parametrize(
    ("rate", "years", "wait"), [(1e5, 50_000_000, "hours"), (1e9, 10_000, "hours"), (1e9, 1000, "minutes")]
)
def test_a_long_run_says_so_and_ctrl_c_leaves_the_earlier_report(write, rate, years, wait):
    cell = f"{{id: a, frequency: {rate}, severity: {{family: exponential, mean: 1}}}}"
    study = write("study.yaml", f"format: 1\ncells: [{cell}]")
    report = write("results/report.html", "earlier")
    arguments = [sys.executable, "-m", "graphrisk", "run", str(study), "--engine", "simulate", "--years", str(years)]
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, preexec_fn=restore) as process:
        assert wait in process.stderr.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        try:
            assert (process.wait(60), "Traceback" in process.stderr.read()) == (130, False)
        finally:
            process.kill()
    assert [(file.name, file.read_text()) for file in report.parent.iterdir()] == [("report.html", "earlier")]


def test_a_rate_too_high_to_simulate_is_refused_by_the_name_of_its_risk():
    with pytest.raises(gr.InputError, match=r'"clicks" has 1e\+12 losses a year[\s\S]*--engine exact'):
        gr.run(gr.Cell("clicks", 1e12, gr.Exponential(1)), engine="simulate")
