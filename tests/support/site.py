"""A site that has only the printed protocol: its sentences and tables give every dose."""

import re
from collections import Counter

from tests.support.printed import covers, share


class Site:
    def __init__(self, protocol, desirabilities=()):
        """`desirabilities` are the rows of the file that settles a tie between printed values."""
        self.unrounded = {
            (int(r["n"]), int(r["dlts"]), int(r["responses"])): float(r["desirability"])
            for r in desirabilities
        }
        self.protocol, self.table = protocol, protocol.columns("Decision table")
        planned = re.search(r"The planned doses are (.*?) mg", protocol.text)[1]
        self.planned = [float(dose) for dose in re.findall(r"\d+", planned)]
        self.doses, self.size = list(self.planned), int(protocol.number(r"in cohorts of (\d+)"))
        self.most = protocol.number(r"up to a total of (\d+)")
        self.patients, self.dlts, self.responses = Counter(), Counter(), Counter()
        self.closed, self.backfilled, self.enrolled = set(), set(), 0
        self.too_toxic, self.has_inserted = float("inf"), False

    def cutoff(self, patients, words):
        cells = self.table[str(patients)] if patients else {}
        cell = next((cells[row] for row in cells if re.search(words, row)), "–")
        return None if cell == "–" else int(cell.split()[0])

    def meets(self, patients, words, count):
        limit = self.cutoff(patients, words)
        return limit is not None and (count <= limit if "≤" in words else count >= limit)

    def move(self, *pool):
        n, dlts, responses = (
            sum(c[d] for d in pool) for c in (self.patients, self.dlts, self.responses)
        )
        if self.meets(n, r"[Dd]e-escalate\)? if DLTs ≥", dlts):
            return "down"
        if self.meets(n, "stay if responses ≥", responses):
            return "stay"
        if self.meets(n, "([Ee]scalate|low) if DLTs ≤", dlts):
            return "up"
        return "compare" if "the move is to compare" in self.protocol else "stay"

    def treat(self, dose, patients, dlts, responses, backfill=False):
        self.patients[dose] += patients
        self.dlts[dose] += dlts
        self.responses[dose] += responses
        self.enrolled += 0 if backfill else patients
        self.backfilled |= {dose} if backfill else set()

    def is_open(self, dose):
        return dose < self.too_toxic and dose not in self.closed

    def close(self, dose):
        n, lowest = self.patients[dose], dose == self.planned[0]
        rows = [
            "Close (the dose|for toxicity) if DLTs ≥",
            *["Close the lowest dose if DLTs ≥"] * lowest,
        ]
        if any(self.meets(n, row, self.dlts[dose]) for row in rows):
            self.too_toxic = min(self.too_toxic, dose)
        if self.meets(n, "futility if responses ≤", self.responses[dose]):
            self.closed.add(dose)

    def after(self, current):
        """The doses that may come next; none if enrolment ends."""
        everywhere = "applied at every dose" in self.protocol
        for dose in self.doses if everywhere else [current]:
            self.close(dose)
        if self.too_toxic <= self.doses[0]:
            return set()
        move, below = self.pooled(
            current, "down" if current >= self.too_toxic else self.move(current)
        )
        by_steps = self.by_desirability if "Compare two." in self.protocol else self.by_move
        new = self.inserted(current, move)
        if self.enrolled >= self.most:
            return set()
        return {
            dose for dose in new or by_steps(current, move, below) if self.has_room(dose, current)
        }

    def has_room(self, dose, current):
        full = self.protocol.number(r"for the next cohort already has (\d+)") or 999
        enough = (
            self.protocol.number(r"is the current dose, and it already has at least (\d+)") or 999
        )
        return self.patients[dose] < (min(full, enough) if dose == current else full)

    def neighbours(self, current, below):
        """The next lower open dose, the current one and the next higher, each as a list of one or none."""
        open_doses = [dose for dose in self.doses if self.is_open(dose)]
        fewest = self.protocol.number(r"No higher dose will be given while.* fewer than (\d+)") or 0
        is_held = self.is_open(current) and self.patients[current] < fewest
        higher = [dose for dose in open_doses if dose > current and not is_held]
        lower = [dose for dose in open_doses if dose < below]
        return lower[-1:], [current] * self.is_open(current), higher[:1]

    def with_no_lower_dose(self, current, here):
        fewest = self.protocol.number(
            r"a current dose with at least (\d+) evaluable participants will be closed"
        )
        return [] if fewest and self.patients[current] >= fewest else here

    def by_move(self, current, move, below):
        lower, here, higher = self.neighbours(current, below)
        if move == "down":
            assert (
                "De-escalate. The next cohort will receive the next lower open dose."
                in self.protocol
            )
            return lower or self.with_no_lower_dose(current, here)
        if move != "compare":
            return (higher or here or lower) if move == "up" else (here or higher or lower)
        if higher and not self.patients[higher[0]]:
            return higher
        rates = {d: self.responses[d] / max(self.patients[d], 1) for d in (*lower, *here, *higher)}
        return [dose for dose in rates if rates[dose] == max(rates.values())]

    def by_desirability(self, current, move, below):
        lower, here, higher = self.neighbours(current, below)
        if move == "down":
            stays = "If the current dose is the lowest dose and is still open" in self.protocol
            return lower or here * (stays and current == self.doses[0])
        place, treated = self.doses.index(current), self.patients[current]
        lower, higher = (
            [d for d in each if abs(self.doses.index(d) - place) == 1] for each in (lower, higher)
        )
        explores = treated >= self.protocol.number(r"Explore.*? at least (\d+)")
        if explores and here and higher and not self.patients[higher[0]]:
            return higher
        if move != "up" and treated >= self.protocol.number(r"Compare two\..*? at least (\d+)"):
            higher = []
        compared = [*lower, *here, *higher]
        return [max(compared, key=lambda dose: (self.desirability(dose), dose))] if compared else []

    def desirability(self, dose):
        counts = self.patients[dose], self.dlts[dose], self.responses[dose]
        if not self.patients[dose]:
            return self.protocol.number(
                r"An untried dose has a desirability of ([\d.]+)%"
            ), self.unrounded[counts]
        cells = {
            (int(head[0].split()[0]), int(row[0].split()[0]), int(responses)): cell
            for head, *rows in self.protocol.grids("Desirability")
            for row in rows
            for responses, cell in zip(head[1:], row[1:], strict=True)
        }
        return share(cells[counts]), self.unrounded[counts]

    def pooled(self, current, own):
        """The move after the steps for backfill, and the dose that a de-escalation must go below."""
        lower = [dose for dose in self.doses if dose in self.backfilled and dose < current]
        conflicts = [
            d for d in lower if self.move(d) == "down" or (self.move(d), own) == ("stay", "up")
        ]
        if not conflicts:
            return own, current
        pool = [dose for dose in self.doses if conflicts[-1] <= dose <= current]
        move, below = self.move(*pool) if self.is_open(current) else "down", current
        if move == "down":
            below = pool.pop()
            while pool and self.move(*pool) == "down":
                below = pool.pop()
            below = max(below, self.doses[1])
        order = ["down", "stay", "up"]
        if "make the move for the current dose instead" in self.protocol and order.index(
            move
        ) > order.index(own):
            return own, current
        return move, below

    def inserted(self, current, move):
        candidates = self.protocol.grids("Doses that may be inserted")
        gaps = (
            {float(c): float(d) for c, _, d in list(zip(*candidates[0], strict=True))[1:]}
            if candidates
            else {}
        )
        if move != "down" or self.has_inserted or current not in gaps:
            return []
        under = self.planned[self.planned.index(current) - 1]
        most = self.protocol.number(r"will rise from \d+ to (\d+)") or self.most
        wanted = self.protocol.number(r"observed response rate is at least ([\d.]+) at the current")
        if not self.patients[under] or self.enrolled >= most:
            return []
        rates = [self.responses[dose] / self.patients[dose] for dose in (under, current)]
        if wanted and not rates[0] < wanted <= rates[1]:
            return []
        self.doses, self.has_inserted, self.most = sorted([*self.doses, gaps[current]]), True, most
        return [gaps[current]]

    def while_pending(self, treated, dlts, days):
        """Up, stay, down or wait; None where the STFT rounds to its cut-off."""
        [entry] = [
            row["Move"]
            for row in self.protocol.records("Decisions while outcomes are pending")
            if row["band"].startswith(f"{treated} evaluable")
            and covers(row["DLTs so far"], dlts)
            and covers(row["Participants pending"], len(days))
        ]
        stft = sum(days) / self.protocol.number(r"since the first dose, divided by (\d+)")
        move = {"Escalate": "up", "Stay": "stay", "Wait": "wait"}.get(entry, "down")
        if cutoffs := re.findall(r"STFT (.) ([\d.]+)", entry):
            if any(abs(stft - float(limit)) <= 0.005 for _, limit in cutoffs):
                return None
            met = [sign for sign, limit in cutoffs if (stft < float(limit)) == (sign == "≤")]
            move = {"≤": "down", "≥": "up"}[met[0]] if met else "stay"
        fewest = (
            self.protocol.number(r"at the current dose has been followed for at least (\d+)") or 0
        )
        return "wait" if move == "up" and min(days, default=fewest) < fewest else move
