"""Slow, plain answers to hold the product against. Nothing here imports graphrisk."""

import math
from collections import defaultdict

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincc


class SumOfExponentials:
    """A random number of exponential losses: given n of them, the sum is Gamma(n). `count` is from scipy.stats."""

    def __init__(self, count, mean):
        self.counts = np.arange(max(count.ppf(1e-15), 1), count.isf(1e-15) + 2)
        self.chances, self.mean = count.pmf(self.counts), mean
        self.expected_loss = mean * count.mean()

    def sf(self, loss):
        return self.chances @ gammaincc(self.counts, loss / self.mean)

    def value_at_risk(self, level):
        if self.sf(0.0) <= 1 - level:
            return 0.0
        return brentq(lambda loss: self.sf(loss) - (1 - level), 0, self.mean * (2 * self.counts[-1] + 50), rtol=1e-13)

    def conditional_value_at_risk(self, level):
        var = self.value_at_risk(level)
        beyond = self.mean * (self.chances * self.counts) @ gammaincc(self.counts + 1, var / self.mean)
        return var + (beyond - var * self.sf(var)) / (1 - level)


def fine_grid_measures(parts, span, levels, mean=math.inf, points=2**19):
    """VaR and CVaR of a sum of compound Poisson `parts`, each (rate, survival function), by rounding and one FFT.

    Losses past `span` are dropped, which leaves the distribution below it as it is. CVaR needs the exact `mean`.
    """
    step = span / points
    edges = (np.arange(points) + 0.5) * step
    tilt = np.exp(-20.0 * np.arange(2 * points) / (2 * points))
    log_transform = 0.0
    for rate, sf in parts:
        masses = -np.diff(sf(edges), prepend=1.0)
        log_transform += rate * (np.fft.rfft(masses * tilt[:points], 2 * points) - 1)
    cdf = np.cumsum((np.fft.irfft(np.exp(log_transform)) / tilt)[:points])
    levels = np.asarray(levels)
    var = np.interp(levels, cdf, edges)
    limited_mean = np.interp(var, edges + step / 2, step * np.cumsum(1 - cdf))
    return var, var + (mean - limited_mean) / (1 - levels)


def yearly_sums(counts, draw):
    """For each year, the sum of its count of losses. `draw(size)` gives that many."""
    years = np.repeat(np.arange(len(counts)), counts)
    return np.bincount(years, draw(len(years)), len(counts))


def tail_means(losses, level):
    """The mean of each row of `losses` over the years with the worst totals, and its standard error."""
    totals = losses.sum(axis=0)
    weighted = losses * (totals > np.quantile(totals, level)) / (1 - level)
    return weighted.mean(axis=1), weighted.std(axis=1) / math.sqrt(len(totals))


def walk_cases(workflow, factor, cases, rng):
    """Send cases through a workflow, given as its file's content, one by one. Every visit fails.

    Returns two tables with a row for each case and a column for each node: visits, and failures left uncaught.
    """
    nodes, ways = workflow["nodes"], defaultdict(list)
    for edge in workflow["edges"]:
        ways[edge["from"]].append((edge["to"], edge.get("probability", 1.0)))
    column = {node: number for number, node in enumerate(nodes)}
    visits, escaped = np.zeros((2, cases, len(nodes)))

    def choose(node):
        left = rng.random()
        for target, share in ways[node]:
            if (left := left - share) < 0:
                return target
        return ways[node][-1][0]

    def walk(node, earlier):
        """Walk one branch. Returns the join that it stops at, if any, and the failures made on the way."""
        made = []
        if nodes[node]["kind"] == "join":
            return node, made
        while True:
            kind = nodes[node]["kind"]
            if detects := nodes[node].get("detects", {}).get(factor):
                for failure in earlier + made:
                    failure["uncaught"] *= 1 - detects
            made.append({"node": node, "uncaught": 1.0})
            if kind == "end":
                return None, made
            if kind == "fork":
                branches = [walk(target, earlier + made) for target, _ in ways[node]]
                made += [failure for _, failures in branches for failure in failures]
                if (node := branches[0][0]) is None:
                    return None, made
            elif nodes[node := choose(node)]["kind"] == "join":
                return node, made

    start = next(node for node in nodes if nodes[node]["kind"] == "start")
    for case in range(cases):
        for failure in walk(start, [])[1]:
            visits[case, column[failure["node"]]] += 1
            escaped[case, column[failure["node"]]] += failure["uncaught"]
    return visits, escaped
