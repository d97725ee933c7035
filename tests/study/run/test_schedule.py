from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from simstudy.study import Cell
from simstudy.study._design._spans import Span, missing_spans, share
from simstudy.study._run._progress import Forecast
from simstudy.study._run._schedule import MOST_ROWS, Schedule

CELLS = [Cell(name, 5, ("p", "q")) for name in "abc"]
ranges = st.builds(range, st.integers(0, 30), st.integers(0, 30)).filter(len)


def rows_of(spans):
    return Counter(
        (span.cell, name, replicate)
        for span in spans
        for name in span.procedures
        for replicate in range(span.start, span.stop)
    )


@given(ranges, st.dictionaries(st.sampled_from("pq"), st.lists(ranges, max_size=4)))
def test_missing_spans_are_exactly_what_is_not_there(wanted, present):
    assert rows_of(
        missing_spans(Span(CELLS[0], CELLS[0].procedures, wanted.start, wanted.stop), present)
    ) == Counter(
        (CELLS[0], name, replicate)
        for name in "pq"
        for replicate in wanted
        if not any(replicate in block for block in present.get(name, []))
    )


@given(ranges, st.integers(1, 40), st.integers(0, 40))
def test_shares_are_a_partition(whole, parts, offset):
    shares = [share(whole, part + offset, parts) for part in range(parts)]
    assert sorted(replicate for each in shares for replicate in each) == list(whole)
    assert max(map(len, shares)) - min(map(len, shares)) <= 1


@given(st.randoms(use_true_random=True), st.integers(1, 5))
def test_every_row_is_done_once_however_tasks_end(random, workers):
    wanted = [Span(cell, cell.procedures, 0, 40) for cell in CELLS]
    schedule, running, done = Schedule(wanted), [], []
    while schedule or running:
        while schedule and len(running) < workers:
            running.append(schedule.take(workers, workers - len(running)))
        task = running.pop(random.randrange(len(running)))
        if random.random() < 0.3:
            done += filter(None, [schedule.lose(task)])
            continue
        *whole, last = task[: random.randint(1, len(task))]
        reached = [*whole, last.between(last.start, random.randint(last.start + 1, last.stop))]
        schedule.settle(task, reached)
        done += reached
    assert rows_of(done) == rows_of(wanted)


def test_one_deadly_row_among_many_is_singled_out_in_few_losses():
    cell = CELLS[0]
    schedule, crashed, losses = Schedule([Span(cell, cell.procedures, 0, 10**6)]), [], 0
    while schedule:
        task = schedule.take(1, 1)
        assert sum(span.rows for span in task) <= MOST_ROWS
        if any("q" in span.procedures and span.start <= 54321 < span.stop for span in task):
            losses += 1
            crashed += filter(None, [schedule.lose(task)])
    assert crashed == [Span(cell, ("q",), 54321, 54322)]
    assert losses < 25


def test_time_left_prices_each_cell_by_its_own_pace():
    cheap, dear = (Span(cell, ("p",), 0, 110) for cell in CELLS[:2])
    forecast = Forecast([cheap, dear])
    forecast.advance(cheap.between(0, 100), seconds=1)
    forecast.advance(dear.between(0, 10), seconds=2)
    assert forecast.progress(workers=2).seconds_left == (0.1 + 20) / 2
