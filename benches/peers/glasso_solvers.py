"""Runs one peer's graphical lasso at one setting, in a process that is ended at a time limit."""

import json
import multiprocessing
import select
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
from harness import best_time
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


@dataclass
class Problem:
    path: str
    s: Matrix
    penalty: float
    limit: float


class OverLimitError(Exception):
    """The solver was still running at the time limit."""


class SolverError(Exception):
    """The solver gave up."""


def scikit_learn(s: Matrix, penalty: float, setting: float) -> Matrix:
    from sklearn.covariance import graphical_lasso

    return np.asarray(graphical_lasso(s, penalty, tol=setting, enet_tol=setting / 100, max_iter=1000)[1])


def gglasso(s: Matrix, penalty: float, setting: float) -> Matrix:
    from gglasso.solver.single_admm_solver import block_SGL

    start = np.eye(len(s))
    return np.asarray(block_SGL(s, penalty, start, tol=setting / 1e4, rtol=setting / 100)["Theta"])


def skglm(s: Matrix, penalty: float, setting: float) -> Matrix:
    from skglm.covariance import GraphicalLasso

    model = GraphicalLasso(alpha=penalty, tol=setting, inner_tol=setting / 10, max_iter=1000)
    return np.asarray(model.fit(s, mode="precomputed").precision_)


PYTHON_SOLVERS: dict[str, Callable[[Matrix, float, float], Matrix]] = {
    "scikit-learn": scikit_learn,
    "gglasso": gglasso,
    "skglm": skglm,
}


class PythonPeer:
    def __init__(self, package: str) -> None:
        warnings.simplefilter("ignore")
        self.solve = PYTHON_SOLVERS[package]
        # Imports and Numba's compilation happen here, once, and every forked run inherits them.
        self.solve(0.5 + 0.5 * np.eye(5), 0.1, 1e-2)

    def run(self, problem: Problem, setting: float, runs: int) -> tuple[float, Matrix]:
        context = multiprocessing.get_context("fork")
        receiver, sender = context.Pipe(duplex=False)
        child = context.Process(target=self.answer, args=(problem, setting, runs, sender))
        child.start()
        sender.close()
        try:
            answer: tuple[float, Matrix] | str = receiver.recv()
        except EOFError:
            child.join()
            if child.exitcode == -signal.SIGALRM:
                raise OverLimitError from None
            raise SolverError(f"exit status {child.exitcode}") from None
        child.join()
        if isinstance(answer, str):
            raise SolverError(answer)
        return answer

    def answer(self, problem: Problem, setting: float, runs: int, sender: Connection) -> None:
        signal.setitimer(signal.ITIMER_REAL, runs * problem.limit)
        try:
            timed = best_time(lambda: self.solve(problem.s, problem.penalty, setting), runs)
        except (ArithmeticError, ValueError) as error:
            sender.send(type(error).__name__)
            return
        signal.setitimer(signal.ITIMER_REAL, 0)
        sender.send(timed)


class RPeer:
    def __init__(self, package: str, rscript: str) -> None:
        self.package, self.rscript = package, rscript
        self.versions: dict[str, str] = {}

    def run(self, problem: Problem, setting: float, runs: int) -> tuple[float, Matrix]:
        with tempfile.TemporaryDirectory() as folder:
            request, reply, precision = (Path(folder, name) for name in ["request", "reply", "precision"])
            fields = {"package": self.package, "matrix": problem.path, "lambda": problem.penalty}
            fields |= {"setting": setting, "runs": runs, "precision": str(precision)}
            request.write_text(json.dumps(fields), encoding="utf-8")
            command = [self.rscript, str(Path(__file__).with_name("glasso.R")), str(request), str(reply)]
            with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as child:
                assert child.stdout is not None
                child.stdout.readline()
                if not select.select([child.stdout], [], [], runs * problem.limit)[0]:
                    child.kill()
                    raise OverLimitError
                child.stdout.read()
            if child.returncode != 0:
                raise SolverError(f"exit status {child.returncode}")
            answer = json.loads(reply.read_text(encoding="utf-8"))
            self.versions = answer["versions"]
            return answer["seconds"], np.fromfile(precision).reshape(problem.s.shape)
